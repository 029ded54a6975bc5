"""Put what the fitted model leaves of the record to LD-SCM or LD-RSCM."""
