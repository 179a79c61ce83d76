//! Divides the keys of one object between a set of common keys and a problem's struct.
//!
//! `#[serde(flatten)]` would do the same by buffering every value, which is slow and loses the
//! paths in error messages and the reports of ignored keys.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, DeserializeSeed, IntoDeserializer, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// What becomes of a key.
pub(super) enum Route {
    /// Its value has been read as a common key.
    Taken,
    /// It goes to the problem's struct.
    Pass,
    /// It goes to the problem's struct under another name.
    Rename(&'static str),
}

/// The common keys of one kind of object.
pub(super) trait CommonKeys {
    /// The object, for the message when something else stands in its place.
    const EXPECTING: &'static str;

    /// Decides on `key`, given the `fields` of the problem's struct.
    fn route<'de, A: MapAccess<'de>>(
        &mut self,
        key: &str,
        fields: &'static [&'static str],
        map: &mut A,
    ) -> Result<Route, A::Error>;
}

/// Reads an object into `common` and a `T`.
pub(super) fn split<'de, D, C, T>(input: D, common: &mut C) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    C: CommonKeys,
    T: Deserialize<'de>,
{
    input.deserialize_map(Object(common, PhantomData))
}

/// Reads the value of `key` into `slot`, which must be empty.
pub(super) fn take<'de, A: MapAccess<'de>, T: Deserialize<'de>>(
    slot: &mut Option<T>,
    key: &str,
    map: &mut A,
) -> Result<Route, A::Error> {
    match slot.replace(map.next_value()?) {
        Some(_) => Err(de::Error::custom(format_args!("duplicate field `{key}`"))),
        None => Ok(Route::Taken),
    }
}

struct Object<'c, C, T>(&'c mut C, PhantomData<T>);

impl<'de, C: CommonKeys, T: Deserialize<'de>> Visitor<'de> for Object<'_, C, T> {
    type Value = T;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(C::EXPECTING)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        T::deserialize(Remainder { map, common: self.0, fields: &[] })
    }
}

/// The object without its common keys.
struct Remainder<'c, A, C> {
    map: A,
    common: &'c mut C,
    fields: &'static [&'static str],
}

#[derive(Deserialize)]
#[serde(transparent)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'de, A: MapAccess<'de>, C: CommonKeys> MapAccess<'de> for Remainder<'_, A, C> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, A::Error> {
        while let Some(Key(key)) = self.map.next_key()? {
            let name = match self.common.route(&key, self.fields, &mut self.map)? {
                Route::Taken => continue,
                Route::Pass => &*key,
                Route::Rename(name) => name,
            };
            return seed.deserialize(name.into_deserializer()).map(Some);
        }
        Ok(None)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.map.next_value_seed(seed)
    }
}

impl<'de, A: MapAccess<'de>, C: CommonKeys> Deserializer<'de> for Remainder<'_, A, C> {
    type Error = A::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, A::Error> {
        visitor.visit_map(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, A::Error> {
        visitor.visit_map(Self { fields, ..self })
    }

    fn deserialize_unit<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, A::Error> {
        while self.next_entry::<de::IgnoredAny, de::IgnoredAny>()?.is_some() {}
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}
