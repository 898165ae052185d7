from graphbrew_web.cli import main

main()
