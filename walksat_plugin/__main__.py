from walksat_plugin.cli import main

main(prog_name="walksat")
