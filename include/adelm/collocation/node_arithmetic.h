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
/// out += factor · Σ weights[j]·vectors[j]. All the vectors have the same size.
void add_combination(double factor, std::span<const double> weights,
                     std::span<const NodeVector> vectors, double *out);
/// From a to b. An empty array stands for zeros.
void interpolate(const NodeArray &a, const NodeArray &b, double share, NodeArray &out);
void multiply(const NodeArray &factors, NodeArray &out);

/// On as many entries as `a` has.
double sum_of_products(std::span<const double> a, const double *b);
std::vector<double> products_with(std::span<const NodeVector> vectors, std::span<const double> a);
double weighted_square(std::span<const double> weights, const double *values);

} // namespace adelm
