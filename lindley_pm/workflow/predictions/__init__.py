"""What a fit or a comparison predicts."""
