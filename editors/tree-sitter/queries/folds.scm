[
  (timed_block)
  (environment)
  (scene)
  (comment)
] @fold
