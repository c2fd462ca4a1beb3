"""SBML in (`reader`) and out (`writer`). Importing either loads libSBML, so do it on first use."""
