"""Study designs: counts with an exposure, a control series, an intervention on a known date."""
