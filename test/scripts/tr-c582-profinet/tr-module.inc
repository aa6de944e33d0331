needs connect module=tr because "TR's profile under our ident numbers; give TR's with --ident"
include well.inc
