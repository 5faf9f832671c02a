"""An index's levels, members and reviews."""
