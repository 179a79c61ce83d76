// Runs a model that `coin_cbc` has loaded. Cbc's C call would print errors, let exceptions out and ignore a stop.
#include <string>
#include <vector>

#include "CbcEventHandler.hpp"
#include "CbcModel.hpp"
#include "CbcSolver.hpp"
#include "OsiClpSolverInterface.hpp"
#include "shim.hpp"

#define CBC_EXTERN_C
#include "Coin_C_defines.h"

// Mirrors `RawWatch` in src/ffi.rs.
struct Watch {
  StopTest stop;
  void (*solution)(const void *, const double *);
  void (*progress)(const void *, double, int);
};

namespace {

// Hands out solutions and bounds as they appear, so that a stopped search need not be waited for.
struct Reporter : CbcEventHandler {
  const Watch *watch;
  int columns;
  double reported = COIN_DBL_MAX;

  Reporter(const Watch *watch, int columns) : watch(watch), columns(columns) {}

  CbcAction event(CbcEvent event) override {
    // Heuristics search models of their own, with copies of this handler.
    if (model_ && !model_->parentModel() && model_->getNumCols() == columns) {
      const bool settled = event == node || event == solution || event == heuristicSolution || event == endSearch;
      if (settled && model_->bestSolution() && model_->getMinimizationObjValue() < reported) {
        reported = model_->getMinimizationObjValue();
        watch->solution(watch->stop.data, model_->bestSolution());
      }
      // Cbc may take an interrupted LP for an infeasible one, so no bound counts after a stop.
      if ((event == node || event == treeStatus) && !watch->stop())
        watch->progress(watch->stop.data, model_->getBestPossibleObjValue(), model_->getNodeCount());
    }
    if (!watch->stop())
      return noAction;
    if (model_)
      model_->sayEventHappened();
    return event == node || event == treeStatus ? stop : noAction;
  }
  CbcAction event(CbcEvent, void *) override { return noAction; }
  CbcEventHandler *clone() const override { return new Reporter(*this); }
};

int after_stage(CbcModel *model, int stage) {
  constexpr int FIRST_LP_SOLVED = 1;
  const Reporter *reporter = dynamic_cast<const Reporter *>(model->getEventHandler());
  if (stage == FIRST_LP_SOLVED && reporter && model->solver()->isProvenOptimal() && !reporter->watch->stop())
    reporter->watch->progress(reporter->watch->stop.data, model->solver()->getObjValue(), 0);
  return 0;
}

} // namespace

// `watch` must outlive `model`. Returns false after an exception.
extern "C" bool robnet_cbc_solve(Cbc_Model *model, const Watch *watch) {
  return guarded([&] {
    CbcModel &cbc = *model->model_;
    model->cbcData->noPrinting_ = true;
    model->cbcData->useSignalHandler_ = false;

    ClpSolve first_solve;
    constexpr int INTERRUPT_HANDLING = 2, OFF = 1;
    first_solve.setSpecialOption(INTERRUPT_HANDLING, OFF);
    first_solve.setSolveType(ClpSolve::useDual);
    model->solver_->setSolveOptions(first_solve);
    model->solver_->messageHandler()->setLogLevel(0);
    model->solver_->getModelPtr()->setLogLevel(0);
    const Interrupter interrupter(&watch->stop);
    model->solver_->getModelPtr()->passInEventHandler(&interrupter);
    const Reporter reporter(watch, cbc.getNumCols());
    cbc.passInEventHandler(&reporter);

    std::vector<const char *> arguments{"robnet"};
    for (const std::string &argument : model->cmdargs_)
      arguments.push_back(argument.c_str());
    arguments.push_back("-solve");
    arguments.push_back("-quit");
    CbcMain1(static_cast<int>(arguments.size()), arguments.data(), cbc, after_stage, *model->cbcData);
    if (cbc.bestSolution())
      watch->solution(watch->stop.data, cbc.bestSolution());
    if (!watch->stop() && cbc.status() == 1)
      watch->progress(watch->stop.data, cbc.getBestPossibleObjValue(), cbc.getNodeCount());
    else
      watch->progress(watch->stop.data, -COIN_DBL_MAX, cbc.getNodeCount());
  });
}
