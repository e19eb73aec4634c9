#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <initializer_list>
#include <memory>
#include <utility>
#include <vector>

namespace zconvex::bindings {

namespace nb = nanobind;

template <class T, size_t Dimensions = 1>
using InputArray = nb::ndarray<const T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;

template <class Array>
auto to_vector(const Array& array) {
    return std::vector(array.data(), array.data() + array.size());
}

// Hands `values` to NumPy without a copy.
template <class T>
nb::object to_array(std::vector<T> values, std::initializer_list<size_t> shape) {
    auto owned = std::make_unique<std::vector<T>>(std::move(values));
    T* data = owned->data();
    const nb::capsule owner(owned.release(), [](void* kept) noexcept { delete static_cast<std::vector<T>*>(kept); });
    return nb::cast(nb::ndarray<nb::numpy, T>(data, shape, owner));
}

}  // namespace zconvex::bindings
