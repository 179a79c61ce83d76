//! `robnet sweep`, `robnet stability` and `robnet simulate`.

use itertools::Itertools;

use super::args::{SimulateArgs, StabilityArgs, StudyArgs, SweepArgs};
use super::destination::Destinations;
use super::settings::source;
use super::{Ending, console, signals};
use crate::{Error, Export, Futures, Study};

const TABLE_AND_CHART: [Export; 4] = [Export::Json, Export::Csv, Export::Tsv, Export::Svg];

fn deliver(
    study: &impl Study,
    args: &StudyArgs,
    destinations: &Destinations,
    worth_keeping: bool,
) -> Result<(), Error> {
    let shown = if args.json { study.export(Export::Json)? } else { study.to_string() };
    destinations.deliver(|format| study.export(format), &shown, worth_keeping)
}

pub fn sweep(args: &SweepArgs) -> Result<Ending, Error> {
    let (file, flags) = (&args.instance.file, &args.instance.options);
    let destinations = Destinations::check(&args.study.output, file.iter().chain(flags.paths()), &TABLE_AND_CHART)?;
    let (instance, options) = (flags.read_aloud(file.as_deref())?, args.solver.options(args.study.threads));
    signals::cancel_on_signal(options.run.cancel.clone());
    let sweep = instance.sweep(&args.vary, &options)?;
    deliver(&sweep, &args.study, &destinations, sweep.rows().iter().any(|row| row["status"] != "unknown"))?;
    Ok(if sweep.is_conclusive() { Ending::Answered } else { Ending::NoSolution })
}

pub fn stability(args: &StabilityArgs) -> Result<Ending, Error> {
    let (file, flags) = (&args.instance.file, &args.instance.options);
    let destinations = Destinations::check(&args.study.output, file.iter().chain(flags.paths()), &[])?;
    let (instance, options) = (flags.read_aloud(file.as_deref())?, args.solver.options(args.study.threads));
    destinations.formats().try_for_each(|format| instance.prepare_export(format))?;
    signals::cancel_on_signal(options.run.cancel.clone());
    let stability = instance.stability(args.runs, args.noise, &options)?;
    deliver(&stability, &args.study, &destinations, stability.runs() > 0)?;
    Ok(if stability.runs() > 0 { Ending::Answered } else { Ending::NoSolution })
}

pub fn simulate(args: &SimulateArgs) -> Result<Ending, Error> {
    let inputs = args.files.iter().chain(args.instance.paths()).chain(&args.scenarios);
    let destinations = Destinations::check(&args.study.output, inputs, &TABLE_AND_CHART)?;
    let (file, plans) = args.instance.split(&args.files, true)?;
    let instance = args.instance.read_aloud(file)?;
    let plans: Vec<_> = plans
        .iter()
        .map(|path| instance.read_plan(source(path)).map(|plan| (path.display().to_string(), plan)))
        .try_collect()?;
    let other = args.scenarios.as_ref().map(|path| instance.with_scenarios_of(source(path))).transpose()?;
    other.iter().flat_map(|other| other.warnings()).for_each(console::warn);
    let run = args.limits.options(args.study.threads);
    signals::cancel_on_signal(run.cancel.clone());
    let simulation = instance.simulate(&plans, other.as_ref().map_or(Futures::Draws(args.runs), Futures::Of), &run)?;
    deliver(&simulation, &args.study, &destinations, true).map(|()| Ending::Answered)
}
