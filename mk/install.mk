# `make install` and `make uninstall` take PREFIX and DESTDIR. `make deb` leaves a Debian package in build/.
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/saint-db
COMPLETIONDIR ?= $(PREFIX)/share/bash-completion/completions

PROGRAM_NAMES = $(notdir $(PROGRAMS))
# The manual, all that it links to and the demo data, laid out as in the sources so that its paths hold.
DOCUMENTS = README.md LICENSE src/saint.h tests/queries/README.md \
    $(wildcard docs/*.* examples/*.c datasets/demo/*.* paper/report/*.md paper/report/*.png)
# The dynamic loader finds a library in /usr/local/lib only through its cache.
LDCONFIG ?= $(if $(DESTDIR)$(filter-out 0,$(shell id -u)),true,/sbin/ldconfig)

.PHONY: install uninstall deb
install: all
	install -D -t "$(DESTDIR)$(BINDIR)" $(PROGRAMS)
	install -D -m 644 -t "$(DESTDIR)$(INCLUDEDIR)" src/saint.h
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)" $(BUILD)/lib/libsaint.a $(BUILD)/lib/libsaint.so.$(VERSION)
	ln -sf libsaint.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libsaint.so"
	sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|; s|@VERSION@|$(VERSION)|' \
	    -e 's|@LIBS@|$(strip $(LIBS))|' packaging/saint.pc.in | \
	    install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/saint.pc"
	install -D -m 644 -t "$(DESTDIR)$(MANDIR)/man1" $(PROGRAM_NAMES:%=packaging/man/%.1)
	install -D -m 644 -t "$(DESTDIR)$(MANDIR)/man3" packaging/man/libsaint.3
	for name in $(PROGRAM_NAMES); do \
	    install -D -m 644 packaging/completion.bash "$(DESTDIR)$(COMPLETIONDIR)/$$name" || exit; done
	for file in $(DOCUMENTS); do install -D -m 644 $$file "$(DESTDIR)$(DOCDIR)/$$file" || exit; done
	@$(LDCONFIG)

uninstall:
	rm -f $(PROGRAM_NAMES:%="$(DESTDIR)$(BINDIR)/%") $(PROGRAM_NAMES:%="$(DESTDIR)$(COMPLETIONDIR)/%")
	rm -f $(PROGRAM_NAMES:%="$(DESTDIR)$(MANDIR)/man1/%.1") "$(DESTDIR)$(MANDIR)/man3/libsaint.3"
	rm -f $(patsubst %,"$(DESTDIR)$(LIBDIR)/%",libsaint.a libsaint.so libsaint.so.$(VERSION) $(SONAME) pkgconfig/saint.pc)
	rm -f "$(DESTDIR)$(INCLUDEDIR)/saint.h" $(DOCUMENTS:%="$(DESTDIR)$(DOCDIR)/%")
	if [ -d "$(DESTDIR)$(DOCDIR)" ]; then find "$(DESTDIR)$(DOCDIR)" -type d -empty -delete; fi
	@$(LDCONFIG)

deb:
	@mk/install-packages build deb
	@+$(MAKE_AFRESH) all
	@+MAKE='$(MAKE)' packaging/make-deb $(BUILD) $(VERSION)
