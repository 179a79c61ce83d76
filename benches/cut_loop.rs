//! The engine's cut loop and node throughput, on minmax regret spanning trees.

use criterion::Criterion;
use mmr_st::generate::{Montemanni, Yaman};
use mmr_st::{Instance, Method, Options, Status};

fn bench(criterion: &mut Criterion, name: &str, instance: &Instance, method: Method) {
    let mut options = Options::default();
    // The reductions would leave the engine little to do.
    (options.method, options.reductions) = (method, false);
    let solve = || mmr_st::solve(instance, &options).expect("the instance is valid");
    assert_eq!(solve().status, Status::Optimal);
    criterion.bench_function(&format!("cut_loop/{name}"), |bencher| bencher.iter(solve));
}

fn cut_loop(criterion: &mut Criterion) {
    let mut geometric = Montemanni::default();
    geometric.nodes = 80;
    let geometric = geometric.generate(1).expect("the parameters are valid");
    bench(criterion, "polymatroid", &geometric, Method::Polymatroid);

    let mut uniform = Yaman::default();
    uniform.nodes = 10;
    let uniform = uniform.generate(1).expect("the parameters are valid");
    bench(criterion, "single_tree_benders", &uniform, Method::BranchAndCut);
    bench(criterion, "benders_loop", &uniform, Method::Benders);
}

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    cut_loop(&mut criterion);
    criterion.final_summary();
}
