#include "cli/console.h"

#include <cerrno>
#include <cstdio>
#include <new>
#include <system_error>

#include "defeature/error.h"
#include "report/words.h"

namespace defeature::cli {

Outcome current_failure() {
  try {
    throw;
  } catch (const UsageError& error) {
    return {Exit::usage, error.what()};
  } catch (const ProblemError& error) {
    return {Exit::usage, error.what()};
  } catch (const CadError& error) {
    return {Exit::cad, error.what()};
  } catch (const LimitError& error) {
    return {Exit::limit, error.what()};
  } catch (const Error& error) {
    return {Exit::failure, error.what()};
  } catch (const std::bad_alloc&) {
    return {Exit::limit, "out of memory"};
  } catch (const std::exception& error) {
    return {Exit::failure, std::string("internal error: ") + error.what()};
  } catch (...) {
    return {Exit::failure, "internal error of an unknown kind"};
  }
}

void print(std::string_view text) {
  const bool written = std::fwrite(text.data(), 1, text.size(), stdout) == text.size();
  if ((written && std::fflush(stdout) == 0) || errno == EPIPE) return;
  throw UsageError("cannot write to standard output: " + std::generic_category().message(errno));
}

void note(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

void warn(std::string_view message) { note("warning: " + report::printable(message) + "\n"); }

void complain(std::string_view message) { note("error: " + report::printable(message) + "\n"); }

}  // namespace defeature::cli
