#include <alisio/base/failure.h>

#include <filesystem>
#include <new>
#include <sstream>

namespace alisio {
namespace {
/// The first words of a library's message, on one line. deal.II's has them between two headings.
std::string gist(std::string text) {
  const std::string heading = "Additional information:";
  if (const std::size_t start = text.find(heading); start != std::string::npos)
    text.erase(0, start + heading.size());
  std::istringstream words(text.substr(0, std::min(text.find("Stacktrace:"), text.find("-----"))));
  std::string line;
  for (std::string word; line.size() < 300 && words >> word;)
    line += (line.empty() ? "" : " ") + word;
  return line;
}

Failure unexpected(const std::string& what) {
  return {1, fmt::format("The run failed unexpectedly: {}\nCheck the input with --validate. If that finds "
                         "nothing, this is a defect of Alisio: please report it with the case's files.",
                         what)};
}

Failure out_of_memory() {
  return {1, "Out of memory. Use a coarser mesh, a solver that stores less, or more machines."};
}
} // namespace

void Failure::raise() const {
  if (interrupted)
    throw Interruption("{}", message);
  if (exit_status == InputError("").exit_status())
    throw InputError("{}", message);
  if (exit_status == NumericalError("").exit_status())
    throw NumericalError("{}", message);
  throw Error("{}", message);
}

std::string Failure::packed() const {
  return std::string{static_cast<char>(exit_status), static_cast<char>(interrupted)} + message;
}

Failure Failure::unpack(const std::string& bytes) {
  return {bytes.at(0), bytes.substr(2), bytes.at(1) != 0};
}

Failure Failure::current() {
  try {
    throw;
  } catch (const Interruption& interruption) {
    return {interruption.exit_status(), interruption.what(), true};
  } catch (const Error& error) {
    return {error.exit_status(), error.what()};
  } catch (const std::bad_alloc&) {
    return out_of_memory();
  } catch (const std::length_error&) {
    return out_of_memory();
  } catch (const std::filesystem::filesystem_error& error) {
    return {1, fmt::format("Cannot use {}: {}. Check its permissions and the free disk space.",
                           error.path1().string(), error.code().message())};
  } catch (const std::exception& error) {
    return unexpected(gist(error.what()));
  } catch (...) {
    return unexpected("a library gave up without a reason.");
  }
}

} // namespace alisio
