//! `cargo xtask bench --list`: every printed table and every study, with what it runs on.

use std::io::{self, Write};

use crate::Failure;
use crate::study::{Context, Data, Instances, Scale, Study};
use crate::table::printed_file;

/// The printed tables that report no runs, and what they hold.
pub const NO_EXPERIMENTS: [(&str, &str); 1] =
    [("hradovich-1.1", "The known complexity of each recoverable problem, by kind of uncertainty")];

pub fn print(studies: &[Study]) -> Result<(), Failure> {
    let line = |id: &str, kind: &str, title: &str| format!("{id:<22}{kind:<24}{title}\n");
    let mut text = String::new();
    for study in studies {
        let instances = (study.plan)(&Context { scale: Scale::Quick, data: Data::Absent })?.instances;
        let kind = printed_file(study.id).map_or("no printed table".to_owned(), |_| kind(instances));
        text += &line(study.id, &kind, study.title);
    }
    text.extend(NO_EXPERIMENTS.map(|(id, content)| line(id, "not an experiment", content)));
    // A reader such as `head` may leave early.
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn kind(instances: Instances) -> String {
    match instances {
        Instances::SourcesOwn => "source's own".to_owned(),
        Instances::Regenerated => "regenerated".to_owned(),
        Instances::StandIn => "stand-in".to_owned(),
        Instances::WithoutData(&with_data) => format!("{} (--data)", kind(with_data)),
    }
}
