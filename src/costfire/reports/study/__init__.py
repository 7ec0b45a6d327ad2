"""From a study's folder to its figures and its page: scores, rankings, charts, sections."""
