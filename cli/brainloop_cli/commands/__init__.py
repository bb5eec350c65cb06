"""One module a command, with a function `command`. Import heavy things inside it, so that --help is quick."""
