"""The picture of the network: what is drawn, where it stands, and where the names go."""
