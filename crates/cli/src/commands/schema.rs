//! `robnet schema`.

use crate::args::SchemaArgs;
use crate::failure::Failure;
use crate::output;
use crate::problems::{self, Problem};

pub fn run(args: &SchemaArgs) -> Result<(), Failure> {
    let schema = problems::find(&args.problem)?.schema();
    output::print(&(serde_json::to_string_pretty(&schema).map_err(|error| Failure::Other(error.to_string()))? + "\n"))
}

pub fn schema<P: Problem>() -> schemars::Schema {
    let mut schema = P::schema();
    schema.insert("title".to_owned(), format!("robnet instance: {}", P::NAMES.join(", ")).into());
    schema
}
