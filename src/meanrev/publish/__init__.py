"""Running the chapters, and making the web site and the downloadable notebooks from them."""
