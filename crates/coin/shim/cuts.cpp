// Cgl's separators, run on a copy of a solved LP.
#include "CglGomory.hpp"
#include "CglKnapsackCover.hpp"
#include "CglMixedIntegerRounding2.hpp"
#include "OsiClpSolverInterface.hpp"
#include "OsiCuts.hpp"
#include "shim.hpp"

void generate_zero_half(OsiSolverInterface &solver, OsiCuts &cuts, const CglTreeInfo &info);

namespace {

// Mirrors `CutFamily` in src/cuts.rs.
enum Family { Gomory, KnapsackCover, MixedIntegerRounding, ZeroHalf };

void generate(int family, OsiClpSolverInterface &solver, int longest, OsiCuts &cuts) {
  CglTreeInfo info;
  info.level = 0;
  info.pass = 1;
  info.formulation_rows = solver.getNumRows();
  if (family == Gomory) {
    CglGomory generator;
    generator.setLimit(longest);
    generator.setLimitAtRoot(longest);
    generator.setAwayAtRoot(0.01);
    generator.generateCuts(solver, cuts, info);
  } else if (family == KnapsackCover) {
    CglKnapsackCover generator;
    generator.setMaxInKnapsack(longest);
    generator.generateCuts(solver, cuts, info);
  } else if (family == MixedIntegerRounding) {
    CglMixedIntegerRounding2(1, true, 1).generateCuts(solver, cuts, info);
  } else {
    generate_zero_half(solver, cuts, info);
  }
}

} // namespace

using CutSink = void (*)(void *, int, const int *, const double *, double, double);

extern "C" bool robnet_simplex_cuts(Simplex *lp, int family, const bool *integer, int longest, CutSink sink,
                                    void *data) {
  if (!lp->same_basis || lp->clp.problemStatus() != 0)
    return true;
  return guarded([&] {
    const ClpSimplex &solved = lp->clp;
    OsiClpSolverInterface solver;
    solver.passInMessageHandler(&lp->silence);
    solver.loadProblem(*solved.matrix(), solved.getColLower(), solved.getColUpper(), solved.getObjCoefficients(),
                       solved.getRowLower(), solved.getRowUpper());
    ClpSimplex &copy = *solver.getModelPtr();
    copy.copyinStatus(solved.statusArray());
    copy.setProblemStatus(0);
    CoinCopyN(solved.getColSolution(), solved.numberColumns(), copy.primalColumnSolution());
    CoinCopyN(solved.getReducedCost(), solved.numberColumns(), copy.dualColumnSolution());
    CoinCopyN(solved.getRowActivity(), solved.numberRows(), copy.primalRowSolution());
    CoinCopyN(solved.getRowPrice(), solved.numberRows(), copy.dualRowSolution());
    // Without an argument, this makes the interface take its basis from the model.
    solver.setWarmStart(nullptr);
    for (int column = 0; column < solved.numberColumns(); column++)
      if (integer[column])
        solver.setInteger(column);

    OsiCuts cuts;
    generate(family, solver, longest, cuts);
    for (int at = 0; at < cuts.sizeRowCuts(); at++) {
      const OsiRowCut &cut = *cuts.rowCutPtr(at);
      const CoinPackedVector &row = cut.row();
      if (row.getNumElements() > 0 && row.getNumElements() <= longest)
        sink(data, row.getNumElements(), row.getIndices(), row.getElements(), cut.lb(), cut.ub());
    }
  });
}
