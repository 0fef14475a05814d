#include "cli/part_job.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cad/dxf/write.h"
#include "cad/units.h"
#include "defeature/error.h"
#include "defeature/patches.h"
#include "io/text.h"
#include "linalg/memory.h"

namespace defeature::cli {
namespace {

/// Simplifies several faces, which keep what they share. One that cannot be solved stays as it is,
/// unless none can.
std::vector<Report::Entry> simplify_each(const std::vector<PartFace>& faces, const Study& study,
                                         const SimplifyOptions& options) {
  const auto shared = edges_to_keep(faces);
  std::vector<Report::Entry> entries;
  std::vector<std::exception_ptr> failures;
  for (std::size_t f = 0; f < faces.size(); ++f) {
    const Face& face = faces[f].face.value();
    SimplifyOptions own = options;
    own.keep.insert(own.keep.end(), shared[f].begin(), shared[f].end());
    const auto about = [&](const Error& error) {
      return fmt::format("{} (on face {})", error.what(), faces[f].number);
    };
    const auto give_up = [&]<typename Kind>(const Kind& error) {
      failures.push_back(std::make_exception_ptr(Kind(about(error))));
      entries.push_back({leave_unsolved(face, error.what()), faces[f].number});
    };
    try {
      entries.push_back({simplify_for(face, study, own), faces[f].number});
    } catch (const ProblemError& error) {
      give_up(error);
    } catch (const LimitError& error) {
      give_up(error);
    } catch (const NumericalError& error) {
      give_up(error);
    } catch (const UsageError& error) {
      throw UsageError(about(error));
    }
  }
  if (failures.size() == faces.size()) std::rethrow_exception(failures.front());
  return entries;
}

bool writes_dxf(const Outputs& outputs) {
  return output_format(outputs.stage("output")) == CadFormat::dxf;
}

/// A drawing has a layer for each name of an edge, and should have one for each boundary. Where the
/// cases differ, the name is such as "free+eye".
Face named_by_boundary(const SimplifyResult& result) {
  Face face = result.face;
  auto origin = result.edges.begin();
  for (Loop& loop : face.loops) {
    for (Edge& edge : loop) {
      std::vector<std::string> names{origin->boundary};
      for (const std::string& name : (origin++)->boundaries) {
        if (std::ranges::count(names, name) == 0) names.push_back(name);
      }
      edge.name = fmt::format("{}", fmt::join(names, "+"));
    }
  }
  return face;
}

/// Notes how deep the face is to be swept, or why it cannot be.
void plan_extrusion(const Part& part, const PartFace& face, std::optional<double> depth,
                    Report& report) {
  const Extrusion extrusion =
      depth ? Extrusion{*depth * part.file_unit} : find_extrusion_of(part, face);
  if (extrusion.why_not.empty()) {
    report.extrusion = extrusion.depth;
    return;
  }
  std::string& warning =
      report.warnings.emplace_back("the face is written, and no solid: " + extrusion.why_not);
  if (const auto profile = find_profile(part)) {
    warning += fmt::format("; --face profile takes face {}, which does give a solid", *profile);
  } else if (part.is_drawing || part.face_count == 1) {
    warning += "; --depth gives it a thickness";
  }
}

void write_outputs(const Report& report, const Outputs& outputs) {
  const SimplifyResult& first = report.faces.front().result;
  if (report.extrusion) {
    write_extrusion(first.face, *report.extrusion, outputs.stage("output"));
  } else if (report.revolved) {
    write_revolution(first.face, outputs.stage("output"));
  } else {
    std::vector<Face> faces;
    faces.reserve(report.faces.size());
    for (const Report::Entry& entry : report.faces)
      faces.push_back(writes_dxf(outputs) ? named_by_boundary(entry.result) : entry.result.face);
    write_faces(faces, outputs.stage("output"));
  }
  if (outputs.has("report")) outputs.write("report", to_json(report));
  if (outputs.has("html")) outputs.write("html", to_html(report));
  if (outputs.has("picture")) outputs.write("picture", to_svg(report));
  if (outputs.has("vtk")) outputs.write("vtk", to_vtu(report));
  if (outputs.has("gmsh")) outputs.write("gmsh", to_geo(report));
  if (outputs.has("patches")) write_patches(*first.analysis, outputs.stage("patches"));
  if (outputs.has("thb")) write_thb(*first.analysis, outputs.stage("thb"));
}

}  // namespace

Subject::Subject(std::filesystem::path part_file, const Arguments& arguments)
    : part(std::move(part_file)) {
  // A problem that is named twice counts once.
  for (const std::string& name : arguments.values("problem")) {
    if (std::ranges::count(problems, std::filesystem::path(name)) == 0) problems.emplace_back(name);
  }
  if (const auto name = arguments.value("face")) face = io::to_utf8(io::code_points(*name));
  join = arguments.has("join");
  if (const auto unit = arguments.value("unit")) reading.unit = cad::unit_called(*unit).symbol;
  for (const std::string& layer : arguments.values("layer"))
    reading.layers.push_back(io::to_utf8(io::code_points(layer)));
  reading.accept_curved = face == "revolved";
}

FaceSelection Subject::select(const Part& from) const {
  return join ? select_joined(from, face) : select_faces(from, face);
}

std::vector<std::filesystem::path> Subject::inputs() const {
  std::vector<std::filesystem::path> all{part};
  all.insert(all.end(), problems.begin(), problems.end());
  return all;
}

Study Subject::read_study() const {
  Study study;
  for (const std::filesystem::path& problem : problems) study.cases.push_back(Study::read(problem));
  if (study.cases.empty()) study.cases.push_back(Study::from(heated_plate()));
  return study;
}

Report simplify_part(const Subject& subject, const SimplifyOptions& options, const Sweep& sweep,
                     const Outputs& outputs, const Workplace& workplace) {
  if (options.solver == Solver::thb) linalg::allow_second_heap();
  const Study study = subject.read_study();
  const Part part = workplace.read_part(subject.part, subject.reading);
  const FaceSelection selection = subject.select(part);
  Report report{{}, options, subject.part.filename().string(), selection.warnings};
  if (writes_dxf(outputs)) {
    if (sweep.kind != Sweep::Kind::none)
      throw UsageError("DXF holds only outlines; write a solid as STEP or IGES");
    for (const PartFace& face : selection.faces) cad::dxf::require_level(face.face.value());
  }
  const PartFace& first = selection.faces.front();
  if (sweep.kind == Sweep::Kind::extrude) plan_extrusion(part, first, sweep.depth, report);
  report.revolved = sweep.kind == Sweep::Kind::revolve;
  if (selection.faces.size() == 1) {
    report.faces.push_back({simplify_for(first.face.value(), study, options), first.number});
  } else {
    report.faces = simplify_each(selection.faces, study, options);
  }
  write_outputs(report, outputs);
  return report;
}

}  // namespace defeature::cli
