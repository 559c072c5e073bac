[
  (timed_block)
  (environment)
  (comment)
] @fold
