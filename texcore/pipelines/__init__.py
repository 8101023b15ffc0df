"""What lies between tools and engines: from checked pictures to an engine's input, and from its origins to pixels."""
