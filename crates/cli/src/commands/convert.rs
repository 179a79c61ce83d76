//! `robnet convert`.

use crate::args::{ConvertArgs, Target};
use crate::failure::Failure;
use crate::input::{Input, Source};
use crate::output;
use crate::problems::Problem;

pub fn run(args: &ConvertArgs) -> Result<(), Failure> {
    let source = Source::read(&args.instance.file)?;
    let (problem, input) = Input::recognise(&source, &args.instance)?;
    output::print(&problem.convert(&input, args.to)?)
}

pub fn convert<P: Problem>(input: &Input, target: Target) -> Result<String, Failure> {
    let instance = input.load::<P>()?;
    match target {
        Target::Json => output::to_json(&instance),
        Target::Mps => P::compact_mps(&instance),
    }
}
