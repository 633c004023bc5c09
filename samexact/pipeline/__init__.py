"""From a source to rows of numbers: settings → source → plan → steps → observables → rows."""
