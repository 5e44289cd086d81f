"""What every structure shares: batches, storage, alphabets, errors and the choice of CPU level."""
