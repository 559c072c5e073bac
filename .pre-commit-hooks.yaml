- id: dbp-check
  name: dbp check
  description: Fails on an attack that the protocol does not expect, or on an undecided claim.
  entry: dbp check --quiet
  language: rust
  files: (?i)\.dbp$
  require_serial: true
- id: dbp-fmt
  name: dbp fmt
  description: Formats protocols, keeping comments.
  entry: dbp fmt
  language: rust
  files: (?i)\.dbp$
  require_serial: true
