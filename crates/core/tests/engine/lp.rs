//! Warm-started LPs against fresh ones and against duality.

use rand::Rng;
use robnet_core::engine::{Lp, LpStatus, Model, Row, Var};
use robnet_core::{Error, Monitor, random};

const INFINITY: f64 = f64::INFINITY;

/// The same LP as `lp`, without its history.
fn fresh(lp: &Lp, vars: &[Var], costs: &[f64]) -> Lp {
    let mut model = Model::new();
    vars.iter().for_each(|&var| _ = model.continuous(costs[var], lp.bounds(var)[0], lp.bounds(var)[1]));
    lp.rows().iter().for_each(|row| _ = model.add_row(row.clone()));
    Lp::new(&model).unwrap()
}

#[test]
fn a_changed_lp_agrees_with_a_fresh_one_at_every_scale() {
    let mut seen = Vec::new();
    for seed in crate::seeds(300) {
        let mut random = random::seeded(seed);
        let (size, price) = ([1.0, 1e-9, 1e12][seed as usize % 3], [1.0, 1e-9, 1e12][seed as usize / 3 % 3]);
        let mut draw = |most: i32| f64::from(random.random_range(-most..=most));
        let mut lp = Lp::new(&Model::new()).unwrap();
        let (mut vars, mut costs) = (Vec::new(), Vec::new());
        for step in 0..40 {
            let (low, high) = (size * (draw(3) - 2.0), size * (draw(3) + 3.0));
            let [lower, upper] = [[low, high], [low, high], [0.0, INFINITY], [-INFINITY, high]][draw(3).abs() as usize];
            let (pick, rows) = (draw(1000).abs() as usize, lp.rows().len());
            match if step < 2 { 0 } else { pick % 7 } {
                0 => {
                    costs.push(price * draw(5));
                    let entries: Vec<_> = (0..rows).map(|row| (row, draw(2))).collect();
                    vars.push(lp.add_column(costs[vars.len()], lower, upper, entries));
                }
                1 | 2 => _ = lp.add_row(Row::between(vars.iter().map(|&var| (var, draw(3))), lower, upper)),
                3 => lp.set_bounds(vars[pick % vars.len()], lower, upper),
                4 if rows > 0 => lp.set_row_bounds(pick % rows, lower, upper),
                5 if rows > 0 => lp.retain_rows(|row| row != pick % rows),
                _ => {
                    costs[pick % vars.len()] = price * draw(5);
                    lp.set_cost(vars[pick % vars.len()], costs[pick % vars.len()]);
                }
            }
            let label = format!("seed {seed}, step {step}");
            let mut other = fresh(&lp, &vars, &costs);
            let status = lp.solve(&Monitor::unlimited()).expect(&label);
            assert_eq!(other.solve(&Monitor::unlimited()), Ok(status), "{label}");
            seen.push(status);
            if status == LpStatus::Optimal {
                for value in [other.objective(), lp.bound()] {
                    assert!((value - lp.objective()).abs() <= 1e-7 * size * price, "{label}");
                }
                assert!(lp.rows().iter().all(|row| row.violation(lp.values()) <= 1e-7 * size), "{label}");
            }
        }
    }
    assert!([LpStatus::Optimal, LpStatus::Infeasible, LpStatus::Unbounded].iter().all(|status| seen.contains(status)));
}

#[test]
fn a_restored_basis_needs_no_iteration() {
    let mut model = Model::new();
    let [x, y] = [-1.0, -1.5].map(|cost| model.continuous(cost, 0.0, 10.0));
    model.add_row(Row::at_most([(x, 1.0), (y, 2.0)], 8.0));
    model.add_row(Row::at_most([(x, 2.0), (y, 1.0)], 7.0));
    let (mut lp, monitor) = (Lp::new(&model).unwrap(), Monitor::unlimited());
    lp.solve(&monitor).unwrap();
    let basis = lp.basis();
    lp.set_bounds(x, 0.0, 0.0);
    lp.solve(&monitor).unwrap();
    lp.set_bounds(x, 0.0, 10.0);
    lp.set_basis(&basis).unwrap();
    let before = lp.iterations();
    lp.solve(&monitor).unwrap();
    assert_eq!(lp.iterations(), before);
    approx::assert_relative_eq!(lp.objective(), -6.5, epsilon = 1e-12);
}

#[test]
fn a_bad_number_is_reported_by_the_next_solve() {
    let mut model = Model::new();
    let x = model.binary(1.0);
    let mut lp = Lp::new(&model).unwrap();
    lp.add_row(Row::at_least([(x, f64::NAN)], 1.0));
    assert_eq!(lp.solve(&Monitor::unlimited()), Err(Error::invalid("row", "variable 0 has the coefficient NaN")));
    model.set_cost(x, INFINITY);
    assert_eq!(Lp::new(&model).unwrap_err().to_string(), "variable 0: its cost is inf");
}

#[test]
fn a_model_is_written_as_mps() {
    let mut model = Model::new();
    let (x, y) = (model.binary(2.0), model.continuous(-1.0, -INFINITY, 4.5));
    model.add_row(Row::between([(y, 1.0), (x, 1.0), (x, 2.0)], 1.0, 3.0));
    let expected = "NAME a_b FREE\nROWS\n N cost\n G r0\nCOLUMNS\n m0 'MARKER' 'INTORG'\n x0 cost 2.0\n x0 r0 3.0\n \
        m1 'MARKER' 'INTEND'\n x1 cost -1.0\n x1 r0 1.0\nRHS\n rhs r0 1.0\nRANGES\n range r0 2.0\nBOUNDS\n \
        LO bound x0 0.0\n UP bound x0 1.0\n MI bound x1\n UP bound x1 4.5\nENDATA\n";
    assert_eq!(model.to_mps("a b"), expected);
}

#[test]
fn rounding_noise_in_the_sides_does_not_set_the_scale() {
    let mut model = Model::new();
    let [cheap, dear] = [1.0, 2.0].map(|cost| model.continuous(cost, 0.0, INFINITY));
    model.add_row(Row::at_least([(cheap, 1.0), (dear, 1.0)], 1.0));
    for factor in 1..40 {
        model.add_row(Row::at_least([(cheap, -1.0), (dear, f64::from(factor))], 1e-17));
    }
    let mut lp = Lp::new(&model).unwrap();
    assert_eq!(lp.solve(&Monitor::unlimited()), Ok(LpStatus::Optimal));
    assert!((lp.objective() - 1.5).abs() < 1e-9);
}
