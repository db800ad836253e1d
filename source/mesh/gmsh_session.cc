#include <alisio/mesh/gmsh_session.h>

#include <alisio/base/error.h>
#include <alisio/base/text.h>

#include <gmsh.h>

#include <clocale>

namespace alisio {
namespace {
class Session {
public:
  explicit Session(std::vector<std::string>& options) : locale_(std::setlocale(LC_ALL, nullptr)) {
    options.insert(options.begin(), {"alisio", "-v", "1"}); // errors only
    std::vector<char*> arguments;
    arguments.reserve(options.size());
    for (std::string& option : options)
      arguments.push_back(option.data());
    gmsh::initialize(static_cast<int>(arguments.size()), arguments.data(), false);
    gmsh::option::setNumber("General.Terminal", 0);
    gmsh::option::setNumber("General.NumThreads", 1);
    // An exception would end the process where Gmsh throws it within an OpenMP loop. It stops meshing
    // instead.
    gmsh::option::setNumber("General.AbortOnError", 1);
    gmsh::logger::start();
  }
  ~Session() {
    gmsh::logger::stop();
    gmsh::finalize();
    std::setlocale(LC_ALL, locale_.c_str());
  }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

private:
  std::string locale_;
};

[[noreturn]] void fail(const std::string& subject, std::string_view report) {
  throw InputError(
      "{}: Gmsh reports: {}\nCorrect the geometry or the mesh, and check that Gmsh {} can open it.", subject,
      excerpt(trim(report), 600), GMSH_API_VERSION);
}
} // namespace

void check_gmsh(const std::string& subject) {
  constexpr std::string_view label = "Error:";
  std::vector<std::string> lines;
  gmsh::logger::get(lines);
  for (const std::string& line : lines)
    if (starts_with(line, label))
      fail(subject, std::string_view(line).substr(label.size()));
}

void with_gmsh(const std::string& subject, const std::function<void()>& work,
               std::vector<std::string> options) {
  const Session session(options);
  try {
    work();
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw InputError(
        "{}: Gmsh ran out of memory. Use larger elements, or check that the file is not damaged.", subject);
  } catch (const std::exception& error) {
    check_gmsh(subject);
    fail(subject, error.what());
  } catch (const std::string& report) {
    fail(subject, report);
  }
  check_gmsh(subject);
}

} // namespace alisio
