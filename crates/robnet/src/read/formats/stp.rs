//! STP, the format of SteinLib, DIMACS and PACE.

use robnet_steiner::stp::{self, File, Kind};

use super::{Content, Context, Format, TextFile, is};
use crate::error::{Error, Place};

pub const FORMAT: Format = Format { recognises, read };

const SECTIONS: [&str; 4] = ["comment", "comments", "graph", "terminals"];

/// A table may have a node called `Section 1`, so the section must be one of the format's.
fn recognises(file: &TextFile) -> bool {
    let begins = |line: &str| match line.split('#').next().unwrap_or_default().split_whitespace().collect::<Vec<_>>()[..]
    {
        [magic, ..] if is(magic, "33D32945") => true,
        [section, name] => is(section, "section") && SECTIONS.iter().any(|known| is(name, known)),
        _ => false,
    };
    file.start().lines().any(begins)
}

fn read(file: TextFile, context: &mut Context) -> Result<Content, Error> {
    let has_weights =
        context.is_for("mwcs") || !context.is_for("pcstt") && stp::recognise(&file.text) == Some(Kind::NodeWeights);
    let parsed = File::parse(&file.text)?;
    for warning in &parsed.warnings {
        context.remarks.warn(Place { line: Some(warning.line), ..Place::file(&file.name) }, &warning.value);
    }
    match has_weights {
        #[cfg(feature = "mwcs")]
        true => Content::of(mwcs::Instance::from_stp_file(&parsed)?),
        #[cfg(feature = "pcstt")]
        false => Content::of(pcstt::Instance::from_stp_file(&parsed)?),
        #[cfg(not(all(feature = "pcstt", feature = "mwcs")))]
        _ => Content::of(()),
    }
}
