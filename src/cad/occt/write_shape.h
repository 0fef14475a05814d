#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <TopoDS_Shape.hxx>

namespace defeature::cad {

/// The name of a face or an edge, in UTF-8. The edges of an IGES shell lose theirs.
struct ShapeName {
  TopoDS_Shape shape;
  std::string name;
};

/// Writes a shape, given in millimetres, as it is: nothing is healed. The format follows the
/// extension, and the file's unit is `file_unit` millimetres. In IGES, a shape with a shell is
/// written as a boundary representation, so that its faces stay sewn; loose faces are written as
/// trimmed surfaces. Atomic, repeatable and safe to call from several threads. Throws UsageError
/// if `path` cannot be written, and CadError if Open CASCADE cannot translate the shape.
void write_shape(const TopoDS_Shape& shape, double file_unit, const std::filesystem::path& path,
                 const std::vector<ShapeName>& names = {});

}  // namespace defeature::cad
