#include <alisio/app/contenders.h>

#include <fmt/core.h>

namespace alisio {
namespace {
Contender krylov(const std::string& method, const std::string& preconditioner,
                 const std::string& variant = {}, const std::string& key = {}) {
  Contender contender{preconditioner, variant, {"Method=" + method, "Preconditioner=" + preconditioner}};
  if (!key.empty())
    contender.keys.push_back(key);
  return contender;
}

Contender petsc(const std::string& variant, const std::string& options) {
  return {"petsc", variant, {"Method=petsc", "PETSc options=" + options}};
}

void sweep_drop_tolerance(const std::string& method, const std::string& preconditioner, const Sweeps& sweeps,
                          const Vector& usual, std::vector<Contender>& all) {
  for (const double tolerance : sweeps.drop_tolerances.empty() ? usual : sweeps.drop_tolerances)
    all.push_back(krylov(method, preconditioner, fmt::format("tau = {}", tolerance),
                         fmt::format("Drop tolerance={}", tolerance)));
}
} // namespace

std::vector<Contender> symmetric_contenders(const Sweeps& sweeps) {
  std::vector<Contender> all = {{"direct", "", {"Method=direct"}}};
  for (const char* name : {"none", "jacobi", "ic no fill"})
    all.push_back(krylov("cg", name));
  sweep_drop_tolerance("cg", "ic drop tolerance", sweeps, {5e-2, 1e-2, 5e-3, 1e-3, 1e-4}, all);
  for (const double fill : sweeps.extra_fills)
    all.push_back(
        krylov("cg", "ic limited memory", fmt::format("p = {}", fill), fmt::format("Extra fill={}", fill)));
  all.push_back(krylov("cg", "sspai"));
  all.push_back(krylov("cg", "sspai", "epsilon = 0.1", "Column residual=0.1"));
  all.push_back(krylov("cg", "sspai", "low-up", "Inverse variant=low-up"));
  for (const char* name : {"fsai", "sainv", "trilinos ic", "trilinos ml"})
    all.push_back(krylov("cg", name));
  all.push_back({"petsc", "", {"Method=petsc"}});
  // PETSc shifts its factorisation by the size of the largest row, so a badly scaled matrix needs this.
  all.push_back(petsc("scaled icc(0)", "-ksp_diagonal_scale -pc_type bjacobi -sub_pc_type icc"));
  return all;
}

std::vector<Contender> unsymmetric_contenders(const Sweeps& sweeps) {
  std::vector<Contender> all = {{"direct", "", {"Method=direct"}}};
  for (const char* name :
       {"jacobi", "ilu no fill", "geometric multigrid", "algebraic multigrid", "trilinos ml"})
    all.push_back(krylov("gmres", name));
  sweep_drop_tolerance("gmres", "frontal ilu", sweeps, {1e-2, 1e-3, 1e-4, 1e-6}, all);
  all.push_back({"petsc", "", {"Method=petsc"}});
  return all;
}

std::vector<Contender> march_contenders() {
  std::vector<Contender> all;
  for (const std::string method : {"schwarz", "active schwarz"}) {
    all.push_back({method, "direct", {"Method=" + method, "Subdomain solver=direct"}});
    for (const std::string name : {"ic drop tolerance", "fsai"})
      all.push_back({method, name, {"Method=" + method, "Subdomain solver=cg", "Preconditioner=" + name}});
  }
  return all;
}

} // namespace alisio
