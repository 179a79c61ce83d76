//! `robnet verify`.

use crate::args::VerifyArgs;
use crate::failure::Failure;
use crate::input::{Document, Input, Source};
use crate::output;
use crate::problems::Problem;
use crate::report::number;

pub fn run(args: &VerifyArgs) -> Result<(), Failure> {
    let source = Source::read(&args.instance.file)?;
    let (problem, input) = Input::recognise(&source, &args.instance)?;
    let result = Source::read(&args.result)?;
    let objective = problem.verify(&input, &result.parse(Document::parse)?, &result.name)?;
    output::print(&format!("the solution is feasible, and its objective is {} as stated\n", number(objective)))
}

pub fn verify<P: Problem>(input: &Input, result: &Document, result_name: &str) -> Result<f64, Failure> {
    let instance = input.load::<P>()?;
    check::<P>(&instance, result).map_err(|failure| failure.about(result_name))
}

fn check<P: Problem>(instance: &P::Instance, result: &Document) -> Result<f64, Failure> {
    let expected = P::name(instance);
    if let Some(problem) = result.get::<String>("problem")?.filter(|problem| problem != expected) {
        return Err(Failure::Usage(format!("this is a result of `{problem}`, but the instance is `{expected}`")));
    }
    let missing = |key: &str| Failure::Other(format!("there is no `{key}` to verify"));
    let solution: P::Solution = result.get("solution")?.ok_or_else(|| missing("solution"))?;
    let objective = P::evaluate(instance, &solution)?;
    let stated: f64 = result.get("objective")?.ok_or_else(|| missing("objective"))?;
    if (stated - objective).abs() > P::VERIFY_TOLERANCE * stated.abs().max(objective.abs()) + 1e-12 {
        return Err(Failure::Other(format!("the objective is stated as {stated}, but the solution's is {objective}")));
    }
    Ok(objective)
}
