//! `robnet convert`.

use crate::args::InstanceArgs;
use crate::failure::Failure;
use crate::input::{Input, Source};
use crate::output;
use crate::problems::Problem;

pub fn run(args: &InstanceArgs) -> Result<(), Failure> {
    let source = Source::read(&args.file)?;
    let (problem, input) = Input::recognise(&source, args)?;
    output::print(&problem.convert(&input)?)
}

pub fn convert<P: Problem>(input: &Input) -> Result<String, Failure> {
    output::to_json(&input.load::<P>()?)
}
