[
  (sort_item)
  (language_item)
  (eq_item)
  (rule_item)
  (strategy_item)
  (machine_item)
  (projection_item)
] @fold
