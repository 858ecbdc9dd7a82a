#pragma once

#include <adelm/collocation/node_batches.h>

#include <span>

namespace adelm {

// Loops over whole arrays, with vector instructions.

/// out += factor·a·b, and the same with three. Nothing happens if a factor is empty.
void add_product(double factor, const NodeArray &a, const NodeArray &b, NodeArray &out);
void add_product(const NodeArray &a, const NodeArray &b, const NodeArray &c, NodeArray &out);
/// out += factor·a, on as many entries as `a` has.
void add_multiple(double factor, std::span<const double> a, double *out);
void multiply(const NodeArray &factors, NodeArray &out);

/// On as many entries as `a` has.
double sum_of_products(std::span<const double> a, const double *b);
double weighted_square(std::span<const double> weights, const double *values);

} // namespace adelm
