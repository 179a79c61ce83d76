// Cgl's zero-half separator prints and calls `exit` when it runs out of memory or of digits. It is compiled here once
// more, in a namespace of its own, so that it is silent and throws instead.
#include <cassert>
#include <cfloat>
#include <climits>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <stdexcept>
#include <string>

#include "CglCutGenerator.hpp"
#include "CoinFinite.hpp"
#include "CoinHelperFunctions.hpp"
#include "CoinPackedMatrix.hpp"
#include "CoinPackedVector.hpp"
#include "CoinPragma.hpp"
#include "CoinSort.hpp"
#include "CoinTime.hpp"
#include "OsiRowCutDebugger.hpp"
#include "OsiSolverInterface.hpp"

#define exit(status) throw std::runtime_error("zero-half")
#define printf(...) 0

namespace contained {
#include "CglZeroHalf.cpp"
#include "Cgl012cut.cpp"
} // namespace contained

void generate_zero_half(OsiSolverInterface &solver, OsiCuts &cuts, const CglTreeInfo &info) {
  contained::CglZeroHalf generator;
  try {
    generator.refreshSolver(&solver);
    generator.generateCuts(solver, cuts, info);
  } catch (const std::runtime_error &) {
    // Cuts are optional, and the solver is a copy.
  }
}
