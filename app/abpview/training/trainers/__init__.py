"""One module for each method that learns, with `train(request, report) -> Trained`."""
