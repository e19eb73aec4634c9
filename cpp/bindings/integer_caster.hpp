#pragma once

#include <nanobind/nanobind.h>

#include <cstdint>
#include <utility>

#include "common/integer.hpp"

// Python's int, of any size, to and from zconvex::Integer.
template <>
struct nanobind::detail::type_caster<zconvex::Integer> {
    NB_TYPE_CASTER(zconvex::Integer, const_name("int"))

    bool from_python(handle source, uint32_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
        try {
            const object number = steal(PyNumber_Index(source.ptr()));
            if (!number.is_valid()) throw python_error();
            int overflow = 0;
            value = PyLong_AsLongLongAndOverflow(number.ptr(), &overflow);
            if (overflow == 0) return true;
            const size_t count = (nanobind::cast<size_t>(number.attr("bit_length")()) + 31) / 32;
            const auto raw = borrow<bytes>(number.attr("__abs__")().attr("to_bytes")(4 * count, "little"));
            zconvex::Integer::Limbs limbs(count);
            for (size_t i = 0; i < raw.size(); ++i) {
                limbs[i / 4] |= uint32_t{static_cast<uint8_t>(raw.c_str()[i])} << (8 * (i % 4));
            }
            value = zconvex::Integer(overflow < 0, std::move(limbs));
            return true;
        } catch (...) {
            return false;
        }
    }

    static handle from_cpp(const zconvex::Integer& number, rv_policy /*policy*/, cleanup_list* /*cleanup*/) noexcept {
        if (number.fits_int64()) return PyLong_FromLongLong(number.to_int64());
        try {
            const zconvex::Integer::Limbs limbs = number.magnitude();
            std::vector<uint8_t> raw(4 * limbs.size());
            for (size_t i = 0; i < raw.size(); ++i) raw[i] = static_cast<uint8_t>(limbs[i / 4] >> (8 * (i % 4)));
            object result = int_(0).attr("from_bytes")(bytes(raw.data(), raw.size()), "little");
            return (number.sign() < 0 ? -result : std::move(result)).release();
        } catch (...) {
            return {};
        }
    }
};
