//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use robnet_core::check;
use serde_json::Value;

use crate::document::value_of_text;
use crate::{ColumnChoice, Isolated, Repeated, Variation};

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
    /// Log phases, reductions and both bounds to standard error; twice for more
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Solve an instance
    #[command(after_help = "Example:\n  robnet solve K400.4.stp --cost-deviation 0.05 --set edge_budget=50")]
    Solve(SolveArgs),
    /// Check all that a result says against the problem's definition; this confirms its price, not its optimality
    #[command(after_help = "Example:\n  robnet solve town.json -o result.json\n  robnet verify town.json result.json")]
    Verify(VerifyArgs),
    /// Price a plan of your own, with its worst case and its best recoveries
    #[command(after_help = "Example:\n  robnet evaluate town.json today.csv --compare")]
    Evaluate(EvaluateArgs),
    /// Try plans on random futures, or on other scenarios
    #[command(after_help = "Example:\n  robnet simulate town.json robust.json nominal.json --runs 1000 -o risk.svg")]
    Simulate(SimulateArgs),
    /// Show how often each node and edge is chosen when costs or weights are shaken
    #[command(after_help = "Example:\n  robnet stability edges.tsv --nodes scores.tsv --runs 100 --noise 0.05")]
    Stability(StabilityArgs),
    /// Write any readable instance as JSON, or its compact model as MPS
    #[command(after_help = "Example:\n  robnet convert K400.4.stp --prize-deviation 0.1 > K400.4.json")]
    Convert(ConvertArgs),
    /// Write a random instance as JSON, or list the instance classes
    #[command(after_help = "Example:\n  robnet generate pcstt-geometric nodes=400 --seed 1 | robnet solve -")]
    Generate(GenerateArgs),
    /// List the methods of every problem, or of one
    #[command(after_help = "Example:\n  robnet methods pcstt")]
    Methods(MethodsArgs),
    /// Solve for several values of a key, and show how the objective changes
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
    /// The problem, where the file leaves it open: its JSON name or its crate's
    #[arg(long)]
    pub problem: Option<String>,
    /// Override a key of the instance, or a path such as `edges[3].cost`; VALUE is JSON or plain text, and `null` removes the key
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
    /// Take SNDlib's pre-installed capacities as there already
    #[arg(long)]
    pub installed: bool,
    /// Any list of the instance as a table, such as `terminals`, `items` or `scenarios`
    #[arg(long, value_name = "KEY=FILE", value_parser = table)]
    pub table: Vec<(String, PathBuf)>,
    /// The column that holds a key, by header or by number from 1; `edges.KEY` or `nodes.KEY` where both have it
    #[arg(long, value_name = "KEY=COLUMN", value_parser = column)]
    pub column: Vec<(String, ColumnChoice)>,
    /// What an id that is listed twice means [default: an error]
    #[arg(long, value_name = "largest|last|sum", value_parser = choice::<Repeated>)]
    pub repeated: Option<Repeated>,
    /// What becomes of nodes and terminals that no edge mentions [default: keep, with a warning]
    #[arg(long, value_name = "keep|drop", value_parser = choice::<Isolated>)]
    pub isolated: Option<Isolated>,
}

#[derive(Debug, Args)]
pub struct FileArgs {
    /// The instance or its edge table, plain or gzipped; `-` is standard input. Not needed if --table gives all lists
    #[arg(required_unless_present = "table")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub options: InstanceArgs,
}

#[derive(Debug, Args)]
pub struct SolveArgs {
    #[command(flatten)]
    pub instance: FileArgs,
    /// Begin from this plan, and return no worse one: a result, its solution, or a table of what is chosen
    #[arg(long, value_name = "PLAN")]
    pub start: Option<PathBuf>,
    /// For pcstt and mwcs, find the K best distinct node sets
    #[arg(long, value_name = "K")]
    pub solutions: Option<usize>,
    #[command(flatten)]
    pub answer: AnswerArgs,
}

#[derive(Debug, Args)]
pub struct EvaluateArgs {
    /// The instance, then the plan: a result, its solution, or a table of what is chosen
    #[arg(value_name = "FILE PLAN", required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub instance: InstanceArgs,
    /// Also solve, and show what the optimum saves and does differently
    #[arg(long)]
    pub compare: bool,
    #[command(flatten)]
    pub answer: AnswerArgs,
}

#[derive(Debug, Args)]
pub struct SimulateArgs {
    /// The instance, unless --table gives its edges, items or sites; then one or more plans
    #[arg(value_name = "FILE PLAN", required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub instance: InstanceArgs,
    /// Random futures that ignore the budget
    #[arg(long, value_name = "N", default_value_t = 1000, conflicts_with = "scenarios")]
    pub runs: usize,
    /// Take the futures from another instance on the same network, or from a table of scenarios
    #[arg(long, value_name = "OTHER_FILE")]
    pub scenarios: Option<PathBuf>,
    #[command(flatten)]
    pub limits: LimitArgs,
    #[command(flatten)]
    pub study: StudyArgs,
}

#[derive(Debug, Args)]
pub struct StabilityArgs {
    #[command(flatten)]
    pub instance: FileArgs,
    /// The copies to solve
    #[arg(long, value_name = "N", default_value_t = 100)]
    pub runs: usize,
    /// The spread of the factors around 1 by which costs or weights are multiplied
    #[arg(long, value_name = "S", default_value_t = 0.05, value_parser = non_negative, allow_negative_numbers = true)]
    pub noise: f64,
    #[command(flatten)]
    pub solver: SolverArgs,
    #[command(flatten)]
    pub study: StudyArgs,
}

#[derive(Debug, Args)]
pub struct AnswerArgs {
    /// Add to the result JSON the figures that the report has, such as the price of robustness
    #[arg(long)]
    pub explain: bool,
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
    pub instance: FileArgs,
    /// A key or path and its values: FROM..TO[:STEP], where TO is included, or A,B,C; twice for a grid
    #[arg(long, value_name = "KEY=VALUES", required = true)]
    pub vary: Vec<Variation>,
    #[command(flatten)]
    pub solver: SolverArgs,
    #[command(flatten)]
    pub study: StudyArgs,
}

#[derive(Debug, Args)]
pub struct StudyArgs {
    /// Print the table as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Solves or draws at a time; 0 is one per core
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub threads: usize,
}

#[derive(Debug, Args)]
pub struct OutputArgs {
    /// Also write the result to this file: .json, .csv, .tsv, .graphml, .dot, .geojson, .svg or .html; `-` is standard output; may be repeated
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
    /// Stop at this relative gap; 0.01 is one percent
    #[arg(long, value_name = "REL", default_value_t = 0.0, value_parser = non_negative, allow_negative_numbers = true)]
    pub gap: f64,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Debug, Args)]
pub struct LimitArgs {
    /// Stop after this much wall-clock time, reading included, with the best solution and a bound
    #[arg(long, value_name = "SECONDS", value_parser = non_negative, allow_negative_numbers = true)]
    pub time_limit: Option<f64>,
    /// Stop in the same way when the process holds this much memory
    #[arg(long, value_name = "MB", value_parser = non_negative, allow_negative_numbers = true)]
    pub memory_limit: Option<f64>,
    /// Seeds every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Debug, Args)]
pub struct ConvertArgs {
    #[command(flatten)]
    pub instance: FileArgs,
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
    /// The instance, then a result in JSON, as `robnet solve` writes it
    #[arg(value_name = "FILE RESULT", required = true)]
    pub files: Vec<PathBuf>,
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
pub type Assignment = (String, Value);

fn halves(text: &str) -> Result<(String, &str), String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.trim()))
}

fn assignment(text: &str) -> Result<Assignment, String> {
    halves(text).map(|(key, value)| (key, value_of_text(value)))
}

fn table(text: &str) -> Result<(String, PathBuf), String> {
    halves(text).map(|(key, file)| (key, file.into()))
}

fn column(text: &str) -> Result<(String, ColumnChoice), String> {
    halves(text).map(|(key, name)| {
        (key, name.parse().map_or_else(|_| ColumnChoice::Header(name.to_owned()), ColumnChoice::Number))
    })
}

fn choice<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    serde_json::from_value(text.into()).map_err(|error| error.to_string().replace("variant", "choice"))
}

fn non_negative(text: &str) -> Result<f64, String> {
    let number = text.parse().map_err(|_| "expected a number".to_owned())?;
    check::non_negative(number, "out of range").map_err(|error| error.to_string())
}
