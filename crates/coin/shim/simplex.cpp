// Clp's simplex methods, keeping work arrays and the factorisation from solve to solve.
#include <algorithm>
#include <memory>
#include <vector>

#include "ClpDualRowPivot.hpp"
#include "ClpPrimalColumnPivot.hpp"
#include "shim.hpp"

namespace {

// Mirrors `Standing` in src/simplex.rs.
enum Standing : unsigned char { Basic, AtLower, AtUpper };
// In the order that `Simplex::solve` in src/simplex.rs expects.
enum Verdict { Optimal, Infeasible, Unbounded, IterationLimit, Stopped, Failed, Exception };

// The bits of Clp's `startFinishOptions`.
constexpr int KEEP_ARRAYS = 1, REUSE_FACTORISATION = 2, REUSE_ARRAYS = 4;
// The bits of Clp's `specialOptions`.
constexpr unsigned ALWAYS_RAY = 32, TRUST_MATRIX = 128, IN_SEARCH = 1024, FEW_FACTORISATIONS = 2048, FEW_CHECKS = 4096;
constexpr double HUGE_BOUND = 1e20;

double clamped(double bound) {
  return bound >= HUGE_BOUND ? COIN_DBL_MAX : bound <= -HUGE_BOUND ? -COIN_DBL_MAX : bound;
}

// Puts a nonbasic column or row on a bound that it has. Clp would leave one marked as fixed where it is.
ClpSimplex::Status rest(bool prefer_upper, double lower, double upper, double &value) {
  const bool has_lower = lower > -HUGE_BOUND, has_upper = upper < HUGE_BOUND;
  if (has_upper && (prefer_upper || !has_lower)) {
    value = upper;
    return lower == upper ? ClpSimplex::isFixed : ClpSimplex::atUpperBound;
  }
  value = has_lower ? lower : 0.0;
  return !has_lower ? ClpSimplex::isFree : lower == upper ? ClpSimplex::isFixed : ClpSimplex::atLowerBound;
}

// Columns and rows are numbered together, columns first.
void place(ClpSimplex &clp, int at, Standing standing) {
  const int row = at - clp.numberColumns();
  const bool up = standing == AtUpper;
  if (standing == Basic)
    clp.setStatus(at, ClpSimplex::basic);
  else if (row < 0)
    clp.setStatus(at, rest(up, clp.columnLower()[at], clp.columnUpper()[at], clp.primalColumnSolution()[at]));
  else
    clp.setStatus(at, rest(up, clp.rowLower()[row], clp.rowUpper()[row], clp.primalRowSolution()[row]));
}

Standing standing_of(const ClpSimplex &clp, int at) {
  const int row = at - clp.numberColumns();
  switch (clp.getStatus(at)) {
  case ClpSimplex::basic:
    return Basic;
  case ClpSimplex::atUpperBound:
    return AtUpper;
  case ClpSimplex::isFixed:
    return (row < 0 ? clp.getReducedCost()[at] : clp.getRowPrice()[row]) < 0.0 ? AtUpper : AtLower;
  default:
    return AtLower;
  }
}

template <class Change> bool reshape(Simplex *lp, Change change) {
  return guarded([&] {
    lp->same_matrix = lp->same_basis = false;
    lp->clp.setWhatsChanged(0);
    lp->clp.dualRowPivot()->clearArrays();
    lp->clp.primalColumnPivot()->clearArrays();
    change(lp->clp);
    if (!lp->clp.statusExists())
      lp->clp.createStatus();
  });
}

int reuse(const Simplex *lp) {
  return KEEP_ARRAYS | (lp->same_matrix ? REUSE_ARRAYS : 0) | (lp->same_basis ? REUSE_FACTORISATION : 0);
}

} // namespace

// Mirrors `RawSolve` in src/ffi.rs.
struct Solve {
  double cutoff;
  double tolerance;
  int iteration_limit;
  bool primal;
  bool careful;
};

extern "C" {

Simplex *robnet_simplex_new() {
  std::unique_ptr<Simplex> lp;
  const bool made = guarded([&] {
    lp.reset(new Simplex);
    lp->clp.passInMessageHandler(&lp->silence);
    const Interrupter interrupter(&lp->stop);
    lp->clp.passInEventHandler(&interrupter);
    const CoinBigIndex start = 0;
    lp->clp.loadProblem(0, 0, &start, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr);
    lp->clp.scaling(0);
  });
  return made ? lp.release() : nullptr;
}

void robnet_simplex_free(Simplex *lp) { delete lp; }

bool robnet_simplex_add_columns(Simplex *lp, int count, const double *lower, const double *upper, const double *costs,
                                const int *starts, const int *rows, const double *values) {
  return reshape(lp, [&](ClpSimplex &clp) {
    const int first = clp.numberColumns();
    clp.addColumns(count, lower, upper, costs, starts, rows, values);
    if (!clp.statusExists())
      clp.createStatus();
    for (int column = 0; column < count; column++)
      place(clp, first + column, costs[column] < 0.0 ? AtUpper : AtLower);
  });
}

bool robnet_simplex_add_rows(Simplex *lp, int count, const double *lower, const double *upper, const int *starts,
                             const int *columns, const double *values) {
  return reshape(lp, [&](ClpSimplex &clp) {
    const int first = clp.numberColumns() + clp.numberRows();
    clp.addRows(count, lower, upper, starts, columns, values);
    if (!clp.statusExists())
      clp.createStatus();
    for (int row = 0; row < count; row++)
      place(clp, first + row, Basic);
  });
}

bool robnet_simplex_delete(Simplex *lp, bool rows, int count, const int *which) {
  return reshape(lp, [&](ClpSimplex &clp) { rows ? clp.deleteRows(count, which) : clp.deleteColumns(count, which); });
}

void robnet_simplex_set_bounds(Simplex *lp, int at, double lower, double upper) {
  ClpSimplex &clp = lp->clp;
  const Standing standing = standing_of(clp, at);
  if (!lp->same_matrix)
    clp.setWhatsChanged(0);
  if (at < clp.numberColumns())
    clp.setColumnBounds(at, clamped(lower), clamped(upper));
  else
    clp.setRowBounds(at - clp.numberColumns(), clamped(lower), clamped(upper));
  place(clp, at, standing);
}

void robnet_simplex_set_cost(Simplex *lp, int column, double cost) {
  if (!lp->same_matrix)
    lp->clp.setWhatsChanged(0);
  lp->clp.setObjectiveCoefficient(column, cost);
}

int robnet_simplex_solve(Simplex *lp, const Solve *how, StopTest stop, int *iterations) {
  ClpSimplex &clp = lp->clp;
  lp->stop = stop;
  const bool ended = guarded([&] {
    clp.setSpecialOptions(ALWAYS_RAY | TRUST_MATRIX | (how->careful ? 0 : IN_SEARCH | FEW_FACTORISATIONS | FEW_CHECKS));
    clp.setPerturbation(how->careful ? 100 : 50);
    clp.setDualObjectiveLimit(clamped(how->cutoff));
    clp.setPrimalTolerance(how->tolerance);
    clp.setDualTolerance(how->tolerance);
    clp.setMaximumIterations(how->iteration_limit);
    clp.setNumberIterations(0);
    clp.setProblemStatus(-1);
    if (how->careful || !lp->same_matrix) {
      lp->same_matrix = lp->same_basis = false;
      clp.setWhatsChanged(0);
    }
    // Without entries Clp solves by inspection, but would leave a basic column where it is.
    if (clp.getNumElements() == 0)
      for (int at = 0; at < clp.numberColumns() + clp.numberRows(); at++)
        place(clp, at, at >= clp.numberColumns() ? Basic : clp.getObjCoefficients()[at] < 0.0 ? AtUpper : AtLower);
    how->primal ? clp.primal(0, reuse(lp)) : clp.dual(0, reuse(lp));
  });
  lp->stop = {nullptr, nullptr};
  *iterations = clp.numberIterations();
  const int status = clp.problemStatus();
  // Clp solves a matrix without entries by inspection, and builds no work arrays for it.
  lp->same_matrix = ended && status >= 0 && status <= 1 && clp.getNumElements() > 0 && clp.solutionRegion();
  lp->same_basis = lp->same_matrix;
  if (!ended)
    return Exception;
  return status == 0 ? Optimal : status == 1 ? Infeasible : status == 2 ? Unbounded : status == 3 ? IterationLimit
       : status == 5 ? Stopped : Failed;
}

// Replaces `down` and `up`, the bounds to try, by the rise of the objective. Returns the number of columns tried.
int robnet_simplex_probe(Simplex *lp, int count, const int *columns, double *down, double *up, const Solve *how,
                         StopTest stop, int *iterations) {
  ClpSimplex &clp = lp->clp;
  int tried = 0;
  *iterations = 0;
  if (!lp->same_matrix || clp.problemStatus() != 0)
    return 0;
  lp->stop = stop;
  lp->same_matrix = lp->same_basis = guarded([&] {
    std::vector<int> statuses(2 * count), spent(2 * count, -1);
    clp.setMaximumIterations(how->iteration_limit);
    clp.setDualObjectiveLimit(clamped(how->cutoff));
    clp.strongBranching(count, columns, up, down, nullptr, statuses.data(), spent.data(), false, true, reuse(lp));
    clp.setProblemStatus(0);
    for (; tried < count && spent[2 * tried + 1] >= 0; tried++)
      *iterations += spent[2 * tried] + spent[2 * tried + 1];
  });
  lp->stop = {nullptr, nullptr};
  return tried;
}

// `which` mirrors `Array` in src/ffi.rs.
const double *robnet_simplex_array(const Simplex *lp, int which) {
  const ClpSimplex &clp = lp->clp;
  const double *arrays[] = {clp.getColSolution(), clp.getReducedCost(), clp.getRowActivity(), clp.getRowPrice(),
                            lp->same_matrix && clp.problemStatus() == 1 ? clp.internalRay() : nullptr};
  return arrays[which];
}

double robnet_simplex_objective(const Simplex *lp) { return lp->clp.objectiveValue(); }

void robnet_simplex_basis(const Simplex *lp, int first, int count, unsigned char *standings) {
  for (int at = 0; at < count; at++)
    standings[at] = standing_of(lp->clp, first + at);
}

void robnet_simplex_set_basis(Simplex *lp, const unsigned char *standings) {
  ClpSimplex &clp = lp->clp;
  for (int at = 0; at < clp.numberColumns() + clp.numberRows(); at++) {
    const Standing standing = static_cast<Standing>(standings[at]);
    if ((standing == Basic) != (clp.getStatus(at) == ClpSimplex::basic))
      lp->same_basis = false;
    place(clp, at, standing);
  }
}
}
