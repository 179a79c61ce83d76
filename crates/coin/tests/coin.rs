//! Clp, Cgl and Cbc through the safe API.

use std::cell::Cell;

use robnet_coin::{Batch, CutFamily, Error, Mip, MipOptions, MipStatus, Simplex, SimplexOptions, SimplexStatus};

const INFINITY: f64 = f64::INFINITY;

type Entries<'a> = &'a [(usize, f64)];

fn batch(vectors: &[(Entries, f64, f64)]) -> Batch {
    let mut batch = Batch::default();
    vectors.iter().for_each(|&(entries, lower, upper)| batch.push(entries.iter().copied(), lower, upper));
    batch
}

fn solve(lp: &mut Simplex) -> SimplexStatus {
    let mut options = SimplexOptions::default();
    options.careful = false;
    lp.solve(&options, &|| false).unwrap()
}

/// The cheapest vertex cover of a triangle: 1.5 as an LP, 2 in integers.
fn triangle_rows() -> Batch {
    let edges = [[(0, 1.0), (1, 1.0)], [(1, 1.0), (2, 1.0)], [(0, 1.0), (2, 1.0)]];
    batch(&[(&edges[0], 1.0, INFINITY), (&edges[1], 1.0, INFINITY), (&edges[2], 1.0, INFINITY)])
}

fn triangle() -> Simplex {
    let mut lp = Simplex::new().unwrap();
    lp.add_columns(&batch(&[(&[][..], 0.0, 1.0); 3]), &[1.0; 3]).unwrap();
    lp.add_rows(&triangle_rows()).unwrap();
    assert_eq!(solve(&mut lp), SimplexStatus::Optimal);
    lp
}

#[track_caller]
fn assert_optimum(lp: &mut Simplex, expected: f64) {
    assert_eq!(solve(lp), SimplexStatus::Optimal);
    assert!((lp.objective() - expected).abs() < 1e-6, "{} is not {expected}", lp.objective());
}

#[test]
fn every_kind_of_change_is_solved_from_the_last_basis() {
    let mut lp = triangle();
    assert_optimum(&mut lp, 1.5);
    let basis = lp.basis();
    lp.set_column_bounds(0, 0.0, 0.0).unwrap();
    assert_optimum(&mut lp, 2.0);
    lp.set_column_bounds(0, 0.0, 1.0).unwrap();
    lp.set_basis(&basis).unwrap();
    let before = lp.iterations();
    assert_optimum(&mut lp, 1.5);
    assert_eq!(lp.iterations(), before);

    lp.add_columns(&batch(&[(&[(0, 1.0), (1, 1.0), (2, 1.0)], 0.0, 1.0)]), &[1.25]).unwrap();
    assert_optimum(&mut lp, 1.25);
    lp.set_cost(3, 0.5).unwrap();
    assert_optimum(&mut lp, 0.5);
    lp.delete_columns(&[3]).unwrap();
    lp.delete_rows(&[1]).unwrap();
    assert_optimum(&mut lp, 1.0);
    lp.set_row_bounds(0, 3.0, INFINITY).unwrap();
    assert_eq!(solve(&mut lp), SimplexStatus::Infeasible);
    lp.delete_rows(&[0, 1]).unwrap();
    assert_optimum(&mut lp, 0.0);
}

#[test]
fn probes_and_cuts_see_the_integer_optimum() {
    let mut lp = triangle();
    let rises = lp.probe(&[(0, 0.5)], &SimplexOptions::default(), &|| false).unwrap();
    assert!(rises[0].iter().all(|rise| (rise - 0.5).abs() < 1e-4), "{rises:?}");
    for family in [CutFamily::Gomory, CutFamily::ZeroHalf] {
        let mut lp = triangle();
        let cuts = lp.cuts(family, &[true; 3], 10).unwrap();
        lp.add_rows(&cuts).unwrap();
        assert_optimum(&mut lp, 2.0);
    }
}

#[test]
fn a_solve_stops_on_request_and_can_go_on() {
    let mut lp = triangle();
    lp.add_rows(&batch(&[(&[(0, 1.0), (1, 1.0), (2, 1.0)], 2.5, INFINITY)])).unwrap();
    let asked = Cell::new(false);
    let status = lp.solve(&SimplexOptions::default(), &|| {
        asked.set(true);
        true
    });
    assert_eq!((status, asked.get()), (Ok(SimplexStatus::Stopped), true));
    assert_optimum(&mut lp, 2.5);
}

#[test]
fn bad_data_is_refused_before_it_reaches_clp() {
    let mut lp = triangle();
    let refused = |result: Result<(), Error>| matches!(result, Err(Error::InvalidData(_)));
    assert!(refused(lp.add_rows(&batch(&[(&[(3, 1.0)], 0.0, 1.0)]))));
    assert!(refused(lp.add_rows(&batch(&[(&[(1, 1.0), (1, 1.0)], 0.0, 1.0)]))));
    assert!(refused(lp.add_rows(&batch(&[(&[(1, f64::NAN)], 0.0, 1.0)]))));
    assert!(refused(lp.add_rows(&batch(&[(&[(1, 1.0)], 0.0, f64::NAN)]))));
    assert!(refused(lp.set_column_bounds(0, 1.0, 0.0)));
    assert!(refused(lp.set_cost(7, 1.0)));
    assert!(refused(lp.delete_rows(&[1, 1])));
    assert!(refused(lp.set_basis(&[])));
    assert_optimum(&mut lp, 1.5);
}

#[test]
fn cbc_serves_several_threads() {
    let mip = Mip::new(&[[0.0, 1.0]; 3], vec![1.0; 3], vec![true; 3], &triangle_rows()).unwrap();
    std::thread::scope(|scope| {
        for (cutoff, expected) in [(INFINITY, 2.0), (2.5, 2.0), (1.75, INFINITY), (1.0, INFINITY)] {
            let mip = mip.clone();
            scope.spawn(move || {
                let mut options = MipOptions::default();
                options.cutoff = cutoff;
                let result = mip.solve(&options, |_| false).unwrap();
                assert_eq!((result.status, result.progress.objective), (MipStatus::Complete, expected));
            });
        }
    });
    assert_eq!(mip.solve(&MipOptions::default(), |_| true).unwrap().status, MipStatus::Stopped);
}
