// Reads arrays from an HDF5 file, for the formats that are layouts of it.
#pragma once

#ifdef FISSURA_WITH_HDF5
#include <hdf5.h>

#include "fissura/mesh_files/file_mesh.h"

namespace fissura {

/// Closes an object of any kind.
struct Hdf5Handle {
  explicit Hdf5Handle(hid_t opened) : id(opened) {}
  ~Hdf5Handle() {
    if (id >= 0) H5Idec_ref(id);
  }
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(const Hdf5Handle&) = delete;
  hid_t id;
};

class Hdf5File {
 public:
  Hdf5File(const Path& path, std::string format)
      : path_(path), format_(std::move(format)), file_(open(path)) {
    if (file_.id < 0) damaged("HDF5 cannot open it");
  }

  [[noreturn]] void damaged(const std::string& cause) const {
    throw InputError(path_,
                     "this is not a whole " + format_ + " mesh (" + cause + "). Export it again.");
  }

  bool has(const std::string& name) const {
    return Hdf5Handle(H5Oopen(file_.id, name.c_str(), H5P_DEFAULT)).id >= 0;
  }

  std::vector<std::string> members(const std::string& group) const {
    std::vector<std::string> names;
    std::array<char, 256> name{};
    while (H5Lget_name_by_idx(file_.id, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, names.size(),
                              name.data(), name.size(), H5P_DEFAULT) > 0)
      names.emplace_back(name.data());
    return names;
  }

  /// A data set that is not there has no values. Text comes as it is stored.
  template <typename T>
  std::vector<T> values(const std::string& name) const {
    const Hdf5Handle set(H5Dopen2(file_.id, name.c_str(), H5P_DEFAULT));
    if (set.id < 0) return {};
    const Hdf5Handle type(
        std::is_same_v<T, char>
            ? H5Dget_type(set.id)
            : H5Tcopy(std::is_same_v<T, int> ? H5T_NATIVE_INT : H5T_NATIVE_DOUBLE));
    const double size =
        static_cast<double>(H5Sget_simple_extent_npoints(Hdf5Handle(H5Dget_space(set.id)).id)) *
        static_cast<double>(H5Tget_size(type.id)) / sizeof(T);
    if (size < 0) damaged(name + " has no size");
    check_array_size(size, path_);
    std::vector<T> result(static_cast<std::size_t>(size));
    if (size > 0 && H5Dread(set.id, type.id, H5S_ALL, H5S_ALL, H5P_DEFAULT, result.data()) < 0)
      damaged(name + " cannot be read");
    return result;
  }

  int attribute(const std::string& object, const char* name) const {
    const Hdf5Handle attribute(
        H5Aopen_by_name(file_.id, object.c_str(), name, H5P_DEFAULT, H5P_DEFAULT));
    int value = 0;
    if (attribute.id < 0 ||
        H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute.id)).id) != 1 ||
        H5Aread(attribute.id, H5T_NATIVE_INT, &value) < 0)
      damaged(object + " has no " + name);
    return value;
  }

 private:
  static hid_t open(const Path& path) {
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    return H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  }

  Path path_;
  std::string format_;
  Hdf5Handle file_;
};

}  // namespace fissura
#endif
