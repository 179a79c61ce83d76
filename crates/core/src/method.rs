//! The list of methods that a problem crate offers.

use serde::{Deserialize, Deserializer};

use crate::{Error, check};

/// A problem's `Method` enum, as declared with [`methods!`](crate::methods).
pub trait SolveMethod: Copy + Default + PartialEq + 'static {
    /// Every method.
    const ALL: &'static [Self];

    /// The name used on the command line and in results.
    fn name(self) -> &'static str;

    /// What the method does, in one line.
    fn summary(self) -> &'static str;

    /// Whether the method proves optimality when no limit stops it.
    fn is_exact(self) -> bool;

    /// The method called `name`. The error suggests the nearest name.
    fn from_name(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|method| method.name() == name).ok_or_else(|| {
            let names = Self::ALL.iter().map(|method| method.name());
            Error::invalid("method", check::unknown_word("method", name, names))
        })
    }
}

#[doc(hidden)]
pub fn deserialize_method<'de, M: SolveMethod, D: Deserializer<'de>>(input: D) -> Result<M, D::Error> {
    M::from_name(&String::deserialize(input)?).map_err(serde::de::Error::custom)
}

/// Declares a problem's `Method` enum. The first method is the default.
///
/// ```
/// robnet_core::methods! {
///     /// How to search.
///     pub enum Method {
///         Search("search", exact, "Branch-and-bound"),
///         Greedy("greedy", heuristic, "One greedy pass"),
///     }
/// }
/// use robnet_core::SolveMethod;
/// assert_eq!(Method::default().name(), "search");
/// assert!(!"greedy".parse::<Method>().unwrap().is_exact());
/// ```
#[macro_export]
macro_rules! methods {
    (@exact exact) => { true };
    (@exact heuristic) => { false };
    (
        $(#[$attribute:meta])*
        pub enum $method:ident {
            $($(#[$more:meta])* $variant:ident($name:literal, $kind:ident, $summary:literal)),+ $(,)?
        }
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $method {
            $(#[doc = concat!("`", $name, "`: ", $summary, ".")] $(#[$more])* $variant),+
        }

        impl $crate::SolveMethod for $method {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }

            fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary),+ }
            }

            fn is_exact(self) -> bool {
                match self { $(Self::$variant => $crate::methods!(@exact $kind)),+ }
            }
        }

        impl Default for $method {
            fn default() -> Self {
                <Self as $crate::SolveMethod>::ALL[0]
            }
        }

        impl ::std::fmt::Display for $method {
            fn fmt(&self, out: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                out.pad($crate::SolveMethod::name(*self))
            }
        }

        impl ::std::str::FromStr for $method {
            type Err = $crate::Error;

            fn from_str(name: &str) -> ::std::result::Result<Self, $crate::Error> {
                $crate::SolveMethod::from_name(name)
            }
        }

        impl $crate::serde::Serialize for $method {
            fn serialize<S: $crate::serde::Serializer>(&self, out: S) -> ::std::result::Result<S::Ok, S::Error> {
                out.collect_str(self)
            }
        }

        impl<'de> $crate::serde::Deserialize<'de> for $method {
            fn deserialize<D: $crate::serde::Deserializer<'de>>(input: D) -> ::std::result::Result<Self, D::Error> {
                $crate::deserialize_method(input)
            }
        }
    };
}
