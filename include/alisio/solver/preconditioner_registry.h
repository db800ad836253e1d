#pragma once

#include <alisio/krylov/preconditioner.h>
#include <alisio/solver/linear_solver.h>

#include <functional>

namespace alisio {

/// What a preconditioner or a solver is built from. Only the matrix outlives the set-up.
struct SolverSetup {
  const DistributedMatrix& matrix;
  const SolverSettings& settings;
  const SolverHints& hints;
  /// For `figures` and `ordering`.
  SolverReport& report;
};

/// A value of the key `Preconditioner`.
struct PreconditionerKind {
  std::string name;
  /// `symmetric` needs a symmetric positive definite matrix and suits CG; `unsymmetric` needs GMRES; `either`
  /// takes any matrix, and suits CG if that is symmetric positive definite.
  enum Symmetry { symmetric, unsymmetric, either } symmetry;
  /// Collective.
  std::function<std::unique_ptr<Preconditioner>(const SolverSetup&)> make;
  /// Reads the kind's keys from the subsection `Solver`, usually into `settings.own<...>()`. May be empty.
  std::function<void(const Section&, SolverSettings&)> read_keys = {};
};

/// Registers a kind from its own file: `const bool registered = register_preconditioner({...});`
bool register_preconditioner(PreconditionerKind kind);

/// By name.
const std::map<std::string, PreconditionerKind>& preconditioner_kinds();

/// Throws an InputError for an unknown name.
const PreconditionerKind& preconditioner_kind(const std::string& name);

/// For a `read_keys`: the keys that several kinds share.
void read_drop_tolerance(const Section& solver, SolverSettings& settings);
void read_diagonal_shift(const Section& solver, SolverSettings& settings);
void read_memory_limit(const Section& solver, SolverSettings& settings);

/// For a `make` that works on each rank's own block: reorders the block as the settings say (`automatic`
/// stands for `preferred`; under CG a block that is banded already is spared reverse Cuthill-McKee), calls
/// `build` on it, and returns a preconditioner in the matrix's own order. `build` must not communicate; if it
/// throws on one rank, all ranks throw.
std::unique_ptr<Preconditioner>
on_reordered_block(const SolverSetup& setup, Ordering preferred,
                   const std::function<std::unique_ptr<Preconditioner>(const SparseMatrix&)>& build);

/// The preconditioner that the settings name, which is not `automatic`. Collective.
std::unique_ptr<Preconditioner> make_preconditioner(const SolverSetup& setup);

} // namespace alisio
