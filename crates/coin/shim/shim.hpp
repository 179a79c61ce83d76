// What the parts of the shim share. The Rust side, in src/ffi.rs, has checked every index and length.
#pragma once

#include "ClpEventHandler.hpp"
#include "ClpSimplex.hpp"
#include "CoinMessageHandler.hpp"

// Runs `work` and says whether it ended without an exception, which must not reach Rust.
template <class Work> bool guarded(Work work) noexcept {
  try {
    work();
    return true;
  } catch (...) {
    return false;
  }
}

// A question that Rust answers: should the solver stop now?
struct StopTest {
  bool (*ask)(const void *);
  const void *data;
  bool operator()() const { return ask && ask(data); }
};

// Log level 0 still lets some messages through.
struct Silence : CoinMessageHandler {
  Silence() { setLogLevel(0); }
  int print() override { return 0; }
  void checkSeverity() override {}
  CoinMessageHandler *clone() const override { return new Silence(*this); }
};

// Ends a simplex run on request. Clp's own limit counts the CPU time of the whole process.
struct Interrupter : ClpEventHandler {
  const StopTest *stop;
  explicit Interrupter(const StopTest *stop) : stop(stop) {}
  int event(Event event) override {
    return (event == endOfIteration || event == endOfFactorization) && (*stop)() ? 0 : -1;
  }
  ClpEventHandler *clone() const override { return new Interrupter(*this); }
};

struct Simplex {
  Silence silence;
  StopTest stop{nullptr, nullptr};
  ClpSimplex clp;
  // Whether Clp's work arrays, and its factorisation, still belong to the matrix and the basis.
  bool same_matrix = false;
  bool same_basis = false;
};
