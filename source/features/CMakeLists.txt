target_sources(adelm PRIVATE
  feature_bisection.cc
  feature_profile.cc
  feature_range_search.cc
  feature_sampling.cc
  features.cc
)
