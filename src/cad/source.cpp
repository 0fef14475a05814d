#include "cad/source.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <system_error>

#include "cad/dxf/read.h"
#include "cad/dxf/records.h"
#include "cad/iges/syntax.h"
#include "cad/occt.h"
#include "cad/step/plain_part.h"
#include "cad/step/syntax.h"
#include "defeature/error.h"
#include "io/file.h"
#include "io/gzip.h"
#include "io/text.h"
#include "io/zip_archive.h"

namespace defeature {
namespace cad {
namespace {

std::string_view what_else(std::string_view text) {
  using Sign = std::pair<std::string_view, std::string_view>;
  constexpr std::array<Sign, 5> signs{{
      {"version https://git-lfs",
       "it is a Git LFS pointer; fetch the file itself with git lfs pull"},
      {"solid ", "it is an STL mesh, not STEP, IGES or DXF"},
      {"<", "it is XML or a web page, not STEP, IGES or DXF"},
      {"%PDF", "it is a PDF, not STEP, IGES or DXF"},
      {"AC10", "it is a DWG drawing; save it as DXF"},
  }};
  if (text.find_first_not_of(" \t\r\n") == std::string_view::npos) return "the file is empty";
  for (const auto& [start, cause] : signs) {
    if (text.starts_with(start)) return cause;
  }
  if (text.size() > 72 && (text[72] == 'B' || text[72] == 'C') &&
      text.find_first_not_of(' ', 73) < 80) {
    return "it is binary or compressed IGES, which is not supported; export it in the usual "
           "fixed ASCII form";
  }
  return "it is neither STEP nor IGES nor DXF";
}

/// The one CAD file of a zip archive.
std::string unzip(std::string_view bytes, std::size_t max_bytes) {
  // ISO 10303-21 gives this name to the file from which the others of an archive are reached.
  const std::string root = "ISO-10303.p21";
  const io::ZipArchive archive(bytes);
  std::vector<std::string> names = archive.names();
  if (std::ranges::count(names, root) > 0) return archive.read(root, max_bytes);
  if (names.size() > 1) {
    // A drawing beside a model is not the part.
    const auto is_model = [](const std::string& name) { return has_cad_extension(name); };
    const bool has_model = std::ranges::any_of(names, is_model);
    std::erase_if(names, [&](const std::string& name) {
      return has_model ? !is_model(name) : !io::lower_case(name).ends_with(".dxf");
    });
  }
  if (names.empty()) throw CadError("it is a zip archive that holds no STEP, IGES or DXF file");
  if (names.size() > 1) {
    throw CadError(
        fmt::format("it is a zip archive of {} CAD files, such as {} and {}; unpack it, and name "
                    "the one to read",
                    names.size(), names[0], names[1]));
  }
  return archive.read(names.front(), max_bytes);
}

Part read_faces(const Source& source) {
  if (source.format == CadFormat::dxf) return dxf::read(source);
  if (source.format == CadFormat::step) {
    if (auto part = step::read_plain_part(step::parse(source.text), source))
      return std::move(*part);
  }
  return occt().read(source);
}

}  // namespace

Source make_source(std::string bytes, const CadLimits& limits) {
  if (io::is_zip(bytes)) bytes = unzip(bytes, limits.file_bytes);
  if (io::is_gzip(bytes)) bytes = io::gunzip(bytes, limits.file_bytes);
  std::string text = io::narrow_text(std::move(bytes));
  if (step::is_step(text)) return {CadFormat::step, std::move(text), limits};
  if (dxf::is_dxf(text)) return {CadFormat::dxf, std::move(text), limits};
  if (iges::is_iges(text)) return {CadFormat::iges, std::move(text), limits};
  throw CadError(std::string(what_else(text)));
}

Part read_source(Source source) {
  Part part = read_faces(source);
  if (source.format != CadFormat::dxf && !source.layers.empty())
    part.warnings.emplace_back("only DXF is read by layers, so all of this file counts");
  part.format = source.format;
  part.source = std::make_shared<const Source>(std::move(source));
  return part;
}

}  // namespace cad

Part read_part(const std::filesystem::path& path, const CadLimits& limits) {
  return read_part_with(path, {limits});
}

Part read_part_with(const std::filesystem::path& path, const ReadOptions& options) {
  const CadLimits& limits = options.limits;
  const cad::Unit* unit = options.unit.empty() ? nullptr : &cad::unit_called(options.unit);
  std::string bytes;
  try {
    bytes = io::read_file(path, limits.file_bytes);
  } catch (const std::system_error& error) {
    throw CadError(fmt::format("cannot read {}: {}", path.string(), error.code().message()));
  }
  try {
    cad::Source source = cad::make_source(std::move(bytes), limits);
    source.unit = unit;
    source.layers = options.layers;
    source.accept_curved = options.accept_curved;
    return cad::read_source(std::move(source));
  } catch (const CadError& error) {
    throw CadError(fmt::format("{}: {}", path.string(), error.what()));
  } catch (const LimitError& error) {
    throw LimitError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

}  // namespace defeature
