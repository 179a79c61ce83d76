//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use robnet_core::{SolveMethod, check};
use serde_json::value::RawValue;

use crate::failure::Failure;
use crate::problems::Problem;
use crate::{input, report};

/// Exact solvers for network design under uncertainty.
#[derive(Debug, Parser)]
#[command(
    name = "robnet",
    version,
    after_help = "\
Exit codes: 0 an answer (infeasible and unbounded included), 2 bad input or usage,
3 stopped with no solution, 1 anything else."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Solve an instance
    #[command(after_help = "Example:\n  robnet solve K400.4.stp --cost-deviation 0.05 --set edge_budget=50")]
    Solve(SolveArgs),
    /// Price a solution from the problem's definition and compare with its stated objective
    #[command(after_help = "Example:\n  robnet solve town.json -o result.json\n  robnet verify town.json result.json")]
    Verify(VerifyArgs),
    /// Write any readable instance as JSON, or its compact model as MPS
    #[command(after_help = "Example:\n  robnet convert K400.4.stp --prize-deviation 0.1 > K400.4.json")]
    Convert(ConvertArgs),
    /// Write a random instance as JSON, or list the instance classes
    #[command(after_help = "Example:\n  robnet generate pcstt-geometric nodes=400 --seed 1 | robnet solve -")]
    Generate(GenerateArgs),
    /// List the methods of every problem, or of one
    #[command(after_help = "Example:\n  robnet methods pcstt")]
    Methods(MethodsArgs),
    /// Solve for a range of values of one key, and show how the objective changes
    #[command(after_help = "Example:\n  robnet sweep town.json --vary edge_budget=0..20:2 --plot price.svg")]
    Sweep(SweepArgs),
    /// Print the JSON Schema of a problem's instances
    #[command(after_help = "Example:\n  robnet schema mwcs > mwcs.schema.json")]
    Schema(SchemaArgs),
    /// Print a script that completes robnet's commands and flags
    #[command(after_help = "Example:\n  source <(robnet completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub struct InstanceArgs {
    /// The instance or its edge table, plain or gzipped; `-` is standard input
    pub file: PathBuf,
    /// The problem, where the file leaves it open: its JSON name or its crate's
    #[arg(long)]
    pub problem: Option<String>,
    /// Override a top-level key of the instance; VALUE is JSON or plain text, and `null` removes the key
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    pub set: Vec<Assignment>,
    /// Let each cost rise by this share of its nominal value
    #[arg(long, value_name = "SHARE", value_parser = non_negative, allow_negative_numbers = true)]
    pub cost_deviation: Option<f64>,
    /// Let each prize deviate by this share of its nominal value
    #[arg(long, value_name = "SHARE", value_parser = non_negative, allow_negative_numbers = true)]
    pub prize_deviation: Option<f64>,
    /// The node table that goes with an edge table
    #[arg(long, value_name = "FILE")]
    pub nodes: Option<PathBuf>,
    /// Demand matrices for an SNDlib network, one scenario each
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub demands: Vec<PathBuf>,
    /// Replace the demand matrices by the Hose set that encloses them
    #[arg(long)]
    pub hose: bool,
}

#[derive(Debug, Args)]
pub struct SolveArgs {
    #[command(flatten)]
    pub instance: InstanceArgs,
    /// Print the result as JSON in place of the report
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub solver: SolverArgs,
    /// The most threads to use; 0 is one per core
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub threads: usize,
}

#[derive(Debug, Args)]
pub struct SweepArgs {
    #[command(flatten)]
    pub instance: InstanceArgs,
    /// The top-level key to vary, and its values; TO is included, and STEP is 1 unless given
    #[arg(long, value_name = "KEY=FROM..TO[:STEP]", value_parser = variation)]
    pub vary: Variation,
    /// Print the table as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub solver: SolverArgs,
    /// Solves at a time, each with its own time limit; 0 is one per core
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub threads: usize,
}

#[derive(Debug, Args)]
pub struct OutputArgs {
    /// Also write the result to this file: .csv, .graphml, .dot or .svg by its extension, else JSON; may be repeated
    #[arg(short, long, value_name = "OUT")]
    pub output: Vec<PathBuf>,
    /// Draw the result as SVG
    #[arg(long, value_name = "OUT.svg")]
    pub plot: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct SolverArgs {
    /// The method; `robnet methods` lists them [default: the fastest exact one]
    #[arg(long)]
    pub method: Option<String>,
    /// Set a switch of the solver, such as `reductions=false`
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    pub option: Vec<Assignment>,
    /// For two-adapt, force a coordination solver; short for `--option coordination=NAME`
    #[arg(long, value_name = "NAME")]
    pub coordination: Option<String>,
    /// Stop after this much wall-clock time, reading included, with the best solution and a bound
    #[arg(long, value_name = "SECONDS", value_parser = non_negative, allow_negative_numbers = true)]
    pub time_limit: Option<f64>,
    /// Stop at this relative gap; 0.01 is one percent
    #[arg(long, value_name = "REL", default_value_t = 0.0, value_parser = non_negative, allow_negative_numbers = true)]
    pub gap: f64,
    /// Seeds every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

impl SolverArgs {
    /// The method, and the problem's options with it.
    pub fn options<P: Problem>(&self) -> Result<(P::Method, P::Options), Failure> {
        let method = self.method.as_deref().map_or(Ok(P::Method::default()), P::Method::from_name)?;
        if self.option.iter().any(|option| option.key == "method") {
            return Err(Failure::Usage("--option: choose the method with --method".to_owned()));
        }
        let mut switches = [&self.option[..], &[Assignment::new("method", method.name())]].concat();
        switches.extend(self.coordination.as_deref().map(|name| Assignment::new("coordination", name)));
        Ok((method, input::parse(&switches).map_err(|failure| failure.about("--option"))?))
    }
}

#[derive(Debug, Args)]
pub struct ConvertArgs {
    #[command(flatten)]
    pub instance: InstanceArgs,
    /// What to write
    #[arg(long, value_enum, default_value_t = Target::Json)]
    pub to: Target,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Target {
    /// The instance
    Json,
    /// A compact mixed-integer model of it, for any MIP solver
    Mps,
}

#[derive(Debug, Args)]
pub struct SchemaArgs {
    /// A problem's JSON name or its crate's
    pub problem: String,
}

#[derive(Debug, Args)]
pub struct VerifyArgs {
    #[command(flatten)]
    pub instance: InstanceArgs,
    /// A result in JSON, as `robnet solve` writes it
    pub result: PathBuf,
}

#[derive(Debug, Args)]
pub struct GenerateArgs {
    /// The instance class; leave it out to list the classes with their parameters
    pub class: Option<String>,
    /// Parameters of the class
    #[arg(value_name = "KEY=VALUE", value_parser = assignment)]
    pub parameters: Vec<Assignment>,
    /// The same seed gives the same instance
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Debug, Args)]
pub struct MethodsArgs {
    /// A problem's JSON name or its crate's
    pub problem: Option<String>,
}

/// A `KEY=VALUE` argument.
#[derive(Debug, Clone)]
pub struct Assignment {
    pub key: String,
    pub value: Box<RawValue>,
}

impl Assignment {
    /// Takes `value` as JSON if it is that, else as a number if it is that, else as text.
    pub fn new(key: &str, value: &str) -> Self {
        let value = RawValue::from_string(value.to_owned()).unwrap_or_else(|_| {
            // Shell users write `.5` and `5.`, which JSON does not allow.
            let number = value.parse::<f64>().ok().filter(|number| number.is_finite() && value.contains('.'));
            let value = number.map_or_else(|| value.into(), serde_json::Value::from);
            serde_json::value::to_raw_value(&value).unwrap_or_default()
        });
        Self { key: key.to_owned(), value }
    }
}

fn assignment(text: &str) -> Result<Assignment, String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Ok(Assignment::new(key.trim(), value.trim()))
}

/// A key and the values that a sweep gives it.
#[derive(Debug, Clone)]
pub struct Variation {
    pub key: String,
    pub values: Vec<f64>,
}

fn variation(text: &str) -> Result<Variation, String> {
    const MOST_VALUES: f64 = 10_000.0;
    let parts = || {
        let (key, range) = text.split_once('=')?;
        let (range, step) = range.split_once(':').unwrap_or((range, "1"));
        let (from, to) = range.split_once("..")?;
        let number = |text: &str| text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
        Some((key.trim(), number(from)?, number(to)?, number(step).filter(|&step| step > 0.0)?))
    };
    let (key, from, to, step) = parts().ok_or("expected KEY=FROM..TO or KEY=FROM..TO:STEP, with a positive STEP")?;
    let steps = ((to - from).abs() / step + 1e-9).floor();
    if steps >= MOST_VALUES {
        return Err(format!("that is more than {MOST_VALUES} values"));
    }
    let value = |at: u32| report::difference(from, -f64::from(at) * step.copysign(to - from));
    Ok(Variation { key: key.to_owned(), values: (0..=steps as u32).map(value).collect() })
}

fn non_negative(text: &str) -> Result<f64, String> {
    let number = text.parse().map_err(|_| "expected a number".to_owned())?;
    check::non_negative(number, "out of range").map_err(|error| error.to_string())
}
