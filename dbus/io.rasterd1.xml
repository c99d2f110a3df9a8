<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!--
  rasterd's D-Bus API, at name io.rasterd1. There is one interface for each level of trust, so
  the bus policy alone decides who may do what. Later releases add members, dictionary keys and
  values of enumerations; they never rename or remove one. Ignore what you do not know.

  Errors are io.rasterd1.Error.NAME, with a text that says what to do:
    InvalidArgument  an argument makes no sense          Busy           service work is under way
    UnknownControl   not a control of this board         Bus            a chip did not acknowledge
    UnknownInput     not a wired input                   Lockout        an X-ray lockout holds
    UnknownProfile   not a profile for this source       Storage        the state was not stored
    OutOfRange       beyond the chip or the board        InvalidConfig  one fault a line
    ServiceControl   use the Service interface           NothingToDo    nothing to undo or end
    NoSignal         there is no picture to adjust       TooLarge       beyond a stated size limit
    NotSupported     this board cannot do that           Failed         anything else
-->
<node name="/io/rasterd1">
  <!-- For anyone. Changes nothing. A steady source causes no message. -->
  <interface name="io.rasterd1.Display">
    <!-- no-signal, detecting, locked, out-of-range, standby, fault or service. -->
    <property name="State" type="s" access="read"/>
    <!-- The reason for the state and what to do about it, for people. May be empty. -->
    <property name="Detail" type="s" access="read"/>
    <!-- Empty while unknown; "unmeasured" on a board with only a deflection processor. -->
    <property name="Format" type="s" access="read"/>
    <!-- The profile in use. Empty if there is none. -->
    <property name="Profile" type="s" access="read"/>
    <!-- hd3, sync1 or sync2. Empty without a sync processor. -->
    <property name="Input" type="s" access="read"/>
    <!-- The board file describes a degauss coil. -->
    <property name="CanDegauss" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The coil is on. -->
    <property name="Degaussing" type="b" access="read"/>
    <!-- The chassis's supply is on and has settled. Always true without a switch for it. -->
    <property name="Powered" type="b" access="read"/>
    <!-- The wired inputs. -->
    <property name="Inputs" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- What to call each of them for a viewer: the board file's label, or else the name. -->
    <property name="InputLabels" type="a{ss}" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- Whether the other inputs are searched when this one has no signal. -->
    <property name="AutoInput" type="b" access="read"/>
    <!-- Hz, as measured when the format was identified, or 0. One count is 420 Hz. -->
    <property name="HFrequency" type="d" access="read"/>
    <!-- The same for the field rate. One count is 1.7 Hz at 60 Hz. -->
    <property name="VFrequency" type="d" access="read"/>
    <!-- Empty, x-ray, bus, no-lock or eeprom. -->
    <property name="Fault" type="s" access="read"/>
    <!-- Whether this source has adjustments that a restart would lose. -->
    <property name="Unsaved" type="b" access="read"/>
    <!-- Whether any source has, the present one or another. ListAdjustments tells which. -->
    <property name="AnyUnsaved" type="b" access="read"/>
    <!-- Whether an announcement is in force. -->
    <property name="Announced" type="b" access="read"/>
    <!-- progressive or interlaced while the source is the announced one. Otherwise empty. -->
    <property name="Scan" type="s" access="read"/>
    <!-- Likewise, what people call its mode, such as 240p. -->
    <property name="Mode" type="s" access="read"/>
    <!-- The exact rates of the announcement in force, in Hz; or 0. -->
    <property name="AnnouncedHFrequency" type="d" access="read"/>
    <property name="AnnouncedVFrequency" type="d" access="read"/>
    <!-- What is playing, exactly as it was given; empty for nothing. -->
    <property name="Title" type="s" access="read"/>
    <!-- The controls that fit would have moved beyond their range for this mode. -->
    <property name="FitOutOfRange" type="as" access="read"/>
    <!-- Whether only Service can change the calibration; and since when, in microseconds, or 0. -->
    <property name="Sealed" type="b" access="read"/>
    <property name="SealedSince" type="t" access="read"/>
    <!-- In the service state, calibrate, burn-in or verify. Otherwise empty. -->
    <property name="Activity" type="s" access="read"/>
    <!-- The decoder's: empty, monochrome, ntsc, ntsc-4.43, pal, pal-m, pal-n or secam. -->
    <property name="ColorSystem" type="s" access="read"/>
    <!-- The format and profile of the decoder's own source. -->
    <property name="DecoderFormat" type="s" access="read"/>
    <property name="DecoderProfile" type="s" access="read"/>
    <!-- The decoder's H lock, standard field length, noise, and self-check of its inputs. -->
    <property name="DecoderLocked" type="b" access="read"/>
    <property name="DecoderStandard" type="b" access="read"/>
    <property name="DecoderNoisy" type="b" access="read"/>
    <property name="DecoderLumaOk" type="b" access="read"/>
    <property name="DecoderChromaOk" type="b" access="read"/>
    <!-- The active bundle's id, derived from its content. Empty with none. -->
    <property name="Bundle" type="s" access="read"/>
    <!-- Whether that bundle will be rolled back unless Confirm comes. -->
    <property name="Unconfirmed" type="b" access="read"/>
    <!-- The time until then, rounded up, or 0. Signalled when it is set or ends, not as it runs. -->
    <property name="ConfirmSecondsLeft" type="u" access="read"/>
    <!-- Lasting trouble that an operator should see, such as a broken or damaged file. -->
    <property name="Warnings" type="as" access="read"/>
    <!-- What the board file leaves unprotected, such as B+ with no limit. For people. -->
    <property name="BoardWarnings" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The chips on the board, as the board file names them. -->
    <property name="Chips" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- Whether the board is simulated, and the Simulator interface present. -->
    <property name="Simulated" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The daemon's release. -->
    <property name="Version" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>

    <!-- The register code that each control is set to. -->
    <method name="GetControls">
      <arg name="values" type="a{si}" direction="out"/>
    </method>
    <!--
      name, label, group, chip (s); class (s: viewer, service); value, default (i); min, max (i:
      within the board's limits); choices (as: a name for each code from 0, or none); unit (s) with
      low and high (d: the effect at code 0 and at the chip's top code, `top` (i)); zero (i: the
      code of no effect, with a straight scale to each side; -1 for one straight scale); unit_wide (b:
      one value for all formats); adjustable (b: unit-wide, or its source is there to be seen);
      needs_mute (b: the picture is muted while it changes); span_percent (d: what the whole range
      of a size or position does, positive for larger, right and down; 0 if it is not known);
      origin (s: default, board, band, inherited, stock, site, bundle, saved, unsaved, factory, fit,
      fit-limit, offset); parts (a{si}: the code that `profile` gives, then the steps that
      `calibration`, `fit`, `offset` and `unsaved` add); fitted_from (s: the mode that fit began with).
    -->
    <method name="ListControls">
      <arg name="controls" type="aa{sv}" direction="out"/>
    </method>
    <!--
      name, alias (s); h_hz, v_hz (d); origin (s: standard, built-in, file, learnt); pll (b: false
      if it only passes through from HD3); displayable (b: within the board's ranges).
    -->
    <method name="ListFormats">
      <arg name="formats" type="aa{sv}" direction="out"/>
    </method>
    <!--
      name, inherits, file (s); origin (s: stock, site, bundle); match (a{ss}); automatic (b: it
      can be chosen unasked); selectable, active (b: for this source); controls (a{si}).
    -->
    <method name="ListProfiles">
      <arg name="profiles" type="aa{sv}" direction="out"/>
    </method>
    <!--
      Every source that has adjustments, a selection or a learnt format. source (s: its name, as
      Copy and Forget take it; "unit" for the unit-wide values); format, input, h_polarity,
      v_polarity, color_system, scan (s: empty where not seen); decoder (b: it is the decoder's source);
      profile (s: the one that serves it); selected (b: by hand); unit_wide (b); saved, unsaved
      (a{si}); shown (a{si}: what those controls really get, after newer saves and limits; it
      leaves out one that the board has lost or has taken over);
      reached (b: false if it has no effect today); reason (s: why not, for people); saved_usec (t: the
      date of its latest save, or 0); layer (s: calibration or offsets). A mode or a title has an entry
      too. title (s: as it was given); offsets, unsaved_offsets (a{si}: steps, in place of codes).
    -->
    <method name="ListAdjustments">
      <arg name="adjustments" type="aa{sv}" direction="out"/>
    </method>
    <!--
      The effective profiles, with saved adjustments and learnt formats, as a bundle. Comments at its
      top that start with "# Left out: " name what it lacks. TooLarge if no unit could deploy it.
    -->
    <method name="Export">
      <arg name="text" type="s" direction="out"/>
    </method>
    <!-- The same with what was measured on this one unit, and so not for other units. -->
    <method name="ExportUnit">
      <arg name="text" type="s" direction="out"/>
    </method>
    <!-- Totals since the daemon started. -->
    <method name="GetCounters">
      <arg name="counters" type="a{st}" direction="out"/>
    </method>
    <!--
      healthy (b: no fault and no warning); state, fault, detail (s), warnings (as), sealed (b)
      and sealed_since_usec (t), as the properties.
      The rest (t) outlasts restarts: since_usec, when counting began; drive_on_sec;
      x_ray_trips, with first_x_ray_trip_usec and last_x_ray_trip_usec; and bus_faults and
      no_lock_faults likewise. Dates are microseconds since the epoch, or 0 for never.
    -->
    <method name="GetHealth">
      <arg name="health" type="a{sv}" direction="out"/>
    </method>
    <!-- The latest events, oldest first: microseconds since the epoch, kind, message. -->
    <method name="GetEvents">
      <arg name="events" type="a(tss)" direction="out"/>
    </method>
    <!--
      For diagnosis; touches no chip. name, role (s); address (y); answers (b); error (s: the last
      one); transfers, errors, resets (t); registers (ai: as acknowledged, -1 where unknown);
      status (ay: the last read); fields (a{st}: that read, decoded). A chip with a factory memory
      also has eeprom (ay: empty unless it was read), eeprom_address (y), eeprom_state (s: unread,
      good, unreadable or refused) and eeprom_remark (s: why, or what is odd about it).
    -->
    <method name="ListChips">
      <arg name="chips" type="aa{sv}" direction="out"/>
    </method>
    <!--
      The board file's outputs: name, kind (gpio or pwm), owner (mute, power, degauss, bands, or
      empty), error (s); value (i; -1 while it fails); works (b); errors (t).
    -->
    <method name="ListOutputs">
      <arg name="outputs" type="aa{sv}" direction="out"/>
    </method>
    <!--
      What this machine may send: h_min_hz, h_max_hz, v_min_hz, v_max_hz (d). A chassis that was
      built for a few modes lists those, the best first, each with the options of Announce as well.
      Empty with no deflection.
    -->
    <method name="ListRanges">
      <arg name="ranges" type="aa{sv}" direction="out"/>
    </method>

    <!-- A picture is up with another format or profile, or is back after none. -->
    <signal name="FormatChanged">
      <arg name="format" type="s"/>
      <arg name="profile" type="s"/>
    </signal>
    <!-- The values that changed, and the caller's unique name; empty for the daemon itself. -->
    <signal name="ControlsChanged">
      <arg name="values" type="a{si}"/>
      <arg name="sender" type="s"/>
    </signal>
    <!-- A fault began. -->
    <signal name="Faulted">
      <arg name="kind" type="s"/>
      <arg name="message" type="s"/>
    </signal>
    <!-- Calibration is trying this code of h_free_run, on its way from 0 to max. -->
    <signal name="CalibrationProgress">
      <arg name="value" type="i"/>
      <arg name="max" type="i"/>
    </signal>
    <!--
      Calibration ended. Without success, value is -1 and the old code is back. With it, this waits
      until the state is no longer detecting, for 10 s at most.
    -->
    <signal name="CalibrationFinished">
      <arg name="success" type="b"/>
      <arg name="value" type="i"/>
      <arg name="message" type="s"/>
    </signal>
  </interface>

  <!-- For root and the groups rasterd-osd and rasterd-admin. The viewer's controls only. -->
  <interface name="io.rasterd1.Adjust">
    <!-- All or nothing. Replies once the chips have acknowledged. Never clamps. -->
    <method name="SetControls">
      <arg name="values" type="a{si}" direction="in"/>
    </method>
    <!-- Adds to a control, and stops at its limit. -->
    <method name="StepControl">
      <arg name="name" type="s" direction="in"/>
      <arg name="delta" type="i" direction="in"/>
      <arg name="value" type="i" direction="out"/>
    </method>
    <!-- Stores this source's adjustments. -->
    <method name="Save"/>
    <!--
      The same, and says where they went: source (s: as ListAdjustments names it); layer (s:
      calibration or offsets). They are offsets during a title, and here on a sealed unit.
    -->
    <method name="SaveWithReport">
      <arg name="places" type="aa{sv}" direction="out"/>
    </method>
    <!-- Drops this source's unsaved adjustments. -->
    <method name="Revert"/>
    <!-- Drops what Save would write to: the title's offsets, or else what is saved for this source.
      On a sealed unit it drops only offsets here, and Copy and SelectProfile are refused. -->
    <method name="Reset"/>
    <!--
      Saves for one source the geometry that another shows. A source's name is a format with any
      traits, such as 480p or 480p/sync1, or "current". Options: b_plus (b: B+ too; Service only).
    -->
    <method name="Copy">
      <arg name="from" type="s" direction="in"/>
      <arg name="to" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <!--
      Takes back the last change to what is saved, and says which it was: save, copy, reset,
      forget, clear, factory-reset or upgrade. Refused here if it reaches a service control.
    -->
    <method name="Undo">
      <arg name="undone" type="s" direction="out"/>
    </method>
    <!-- A wired input, or "auto". It outlives a restart. -->
    <method name="SelectInput">
      <arg name="name" type="s" direction="in"/>
    </method>
    <!-- Picks and remembers a profile for this source. "auto" or "" is the best match. -->
    <method name="SelectProfile">
      <arg name="name" type="s" direction="in"/>
    </method>
    <!-- Neither a signal nor a restart ends a standby that was asked for. -->
    <method name="SetStandby">
      <arg name="standby" type="b" direction="in"/>
    </method>
    <!-- Returns once the pulse has begun. Busy while the coil rests, and in standby. -->
    <method name="Degauss"/>
    <!-- Does nothing: succeeds for whoever may use this interface. -->
    <method name="CheckAccess"/>
  </interface>

  <!-- For root and the group rasterd-admin. -->
  <interface name="io.rasterd1.Service">
    <!-- These nine are Adjust's, for every control and past the seal. B+ replies once its ramp has begun. -->
    <method name="SetControls">
      <arg name="values" type="a{si}" direction="in"/>
    </method>
    <method name="StepControl">
      <arg name="name" type="s" direction="in"/>
      <arg name="delta" type="i" direction="in"/>
      <arg name="value" type="i" direction="out"/>
    </method>
    <method name="Save"/>
    <method name="SaveWithReport">
      <arg name="places" type="aa{sv}" direction="out"/>
    </method>
    <method name="SelectProfile">
      <arg name="name" type="s" direction="in"/>
    </method>
    <method name="Revert"/>
    <method name="Reset"/>
    <method name="Copy">
      <arg name="from" type="s" direction="in"/>
      <arg name="to" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="Undo">
      <arg name="undone" type="s" direction="out"/>
    </method>
    <!--
      Forgets a source's, a mode's or title:NAME's adjustments; "unit" is the unit-wide ones. A format alone is all of its
      sources, its selection, and the format itself if it is a learnt one.
    -->
    <method name="Forget">
      <arg name="source" type="s" direction="in"/>
    </method>
    <!-- Renames a learnt format. "current" is the present source's, which is learnt by this. -->
    <method name="NameFormat">
      <arg name="format" type="s" direction="in"/>
      <arg name="name" type="s" direction="in"/>
    </method>
    <!--
      Forgets all adjustments, the unit-wide ones too, the selections, the learnt formats and the
      selected input. The site's files, the bundle, standby and an X-ray lockout stay.
    -->
    <method name="FactoryReset"/>
    <!-- On a sealed unit, what Adjust saves becomes offsets. It outlives a restart. -->
    <method name="SetSealed">
      <arg name="sealed" type="b" direction="in"/>
    </method>
    <!-- Forgets the adjustments of every source. Unit-wide ones, such as h_free_run, stay. -->
    <method name="ClearTrim"/>
    <!-- Reads the profile folders again, all or nothing. -->
    <method name="Reload"/>
    <!--
      Checks a bundle against this board, then stores and applies it, or refuses it whole.
      Options: dry_run (b), confirm_within (u: seconds; 0 for no confirmation), clear_trim (b),
      name (s: for messages). An unknown option is an error. Result: changed (b); id, previous_id
      (s); warnings (as); and three lists of dictionaries:
        changes  in the profiles: profile, control, note (s); from, to (i: -1 for none); hidden (b)
        effects  on the tube: source, profile, control (s); from, to (i)
        hidden   what saved adjustments keep from the tube, even if the bundle is already in place:
                 source, profile, control (s); stated, shown (i)
      A list is cut at 2,048 entries. After those, effects and hidden have only the worst case of B+
      on each format, and omitted (a{st}) counts by list what is left out.
    -->
    <method name="Deploy">
      <arg name="text" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!-- Keeps a bundle that was deployed with confirm_within. -->
    <method name="Confirm"/>
    <!-- Returns to the bundle before. -->
    <method name="Rollback"/>
    <!--
      The whole unit as one text: the board file, the site's files, the bundles and all that is
      saved. Option: before_restore (b: instead, the unit as it was before the last Restore).
      Result: text (s); warnings (as: what it lacks).
    -->
    <method name="Backup">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
      Makes the unit what a backup says, or refuses it whole. Standby and an X-ray lockout stay.
      Options: dry_run (b); replace_board or keep_board (b: one is needed if the board file differs);
      name (s: for messages). Result: as Deploy's, with -1 in `from` for a control that is new; and
      what the daemon cannot do itself, which `rasterctl restore` does:
        board_file (s)     unless empty, write the backup's board file here
        site_folders (as)  make these hold the backup's site files, then Reload; until then the
                           daemon runs on the backup's
        needs_restart (b)  nothing changes until a start with that board file; do not Reload
    -->
    <method name="Restore">
      <arg name="text" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!-- Ends an X-ray lockout, or gives a format that did not lock another try. -->
    <method name="ClearFault"/>
    <!--
      Starts the free-running frequency calibration, with the lowest line rate on the input.
      CalibrationFinished ends it. It is cancelled if the caller leaves the bus.
    -->
    <method name="Calibrate"/>
    <!-- Runs the deflection at 2 or 3 times f0. It ends by itself, whatever the caller does. -->
    <method name="BurnIn">
      <arg name="multiple" type="u" direction="in"/>
      <arg name="seconds" type="u" direction="in"/>
    </method>
    <!--
      Begins the guided check of the board's doubtful points: all of them, if the list is empty. It
      is refused unless hv_disconnected is true. It ends in standby: also after Cancel or a fault,
      when the caller leaves the bus, and when a question has been open for ten minutes.

      The result has running (b); ended (s), why it stopped short; at (u), an index into points;
      question (u) and text (s), the open question, or 0 while the daemon measures; lines (s), what
      the board file needs; and points (aa{sv}). Each point has key, title, chip, probe, reading,
      answers, note, advice and result: unchecked, confirmed, corrected, failed or skipped.
    -->
    <method name="Verify">
      <arg name="hv_disconnected" type="b" direction="in"/>
      <arg name="points" type="as" direction="in"/>
      <arg name="verification" type="a{sv}" direction="out"/>
    </method>
    <!-- Answers the open question with yes, no or skip. Only Verify's caller may. -->
    <method name="Answer">
      <arg name="question" type="u" direction="in"/>
      <arg name="answer" type="s" direction="in"/>
      <arg name="verification" type="a{sv}" direction="out"/>
    </method>
    <!-- The check that is under way, or the last one. -->
    <method name="GetVerification">
      <arg name="verification" type="a{sv}" direction="out"/>
    </method>
    <!-- Ends a calibration, a burn-in or verify early. -->
    <method name="Cancel"/>
    <!--
      The latest 512 transfers on the I2C bus or, with at_fault, those that were kept at the last
      fault. fault (s: that fault, or empty); transfers (aa{sv}, oldest first): time_usec (t: since
      the epoch); duration_usec (u); address (y); chip (s: empty for a check that SDA is free);
      direction (s: read, write); register (y: of a write); data (ay); fields (a{st}: the data,
      decoded); pending (b: it has not ended); error (s).
    -->
    <method name="GetTrace">
      <arg name="at_fault" type="b" direction="in"/>
      <arg name="trace" type="a{sv}" direction="out"/>
    </method>
    <!-- Does nothing: succeeds for whoever may use this interface. -->
    <method name="CheckAccess"/>
  </interface>

  <!-- For root and the groups rasterd-source and rasterd-admin. It needs `host` in the board file. -->
  <interface name="io.rasterd1.Source">
    <!--
      Says which mode this machine's video output is about to have. v_hz counts fields. It
      returns once the tube is safe for the change, and outlives the caller. Options: interlaced (b);
      title (s: as for SetTitle, in the same step);
      and the modeline, all of it or none (u): h_active, h_sync_start, h_sync_end, h_total in pixels,
      and v_active, v_sync_start, v_sync_end, v_total in the lines of a frame, doubled for doublescan.
    -->
    <method name="Announce">
      <arg name="h_hz" type="d" direction="in"/>
      <arg name="v_hz" type="d" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <!-- Ends the announcement, if there is one. -->
    <method name="Withdraw"/>
    <!-- Names what is playing, in at most 255 bytes; "" is nothing. It lasts until a reboot. -->
    <method name="SetTitle">
      <arg name="title" type="s" direction="in"/>
    </method>
  </interface>

  <!-- Only with a simulated board. For root and the group rasterd-admin. -->
  <interface name="io.rasterd1.Simulator">
    <!--
      Feeds an input: hd3, sync1, sync2 or decoder. Empty means the one that makes the main
      picture. Options: h_positive, v_positive, composite, noisy (b); color_system (s: by default
      pal below 55 Hz, else ntsc). A v_hz of 0 is a source without V sync.
    -->
    <method name="Plug">
      <arg name="input" type="s" direction="in"/>
      <arg name="h_hz" type="d" direction="in"/>
      <arg name="v_hz" type="d" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>
    <method name="Unplug">
      <arg name="input" type="s" direction="in"/>
    </method>
    <!--
      x-ray: a trip. reset-ta1318, reset-s1d2512, reset-ta1270: a dip in the supply. h-unlock: for
      `amount` ms. bad-reading: `amount` of them. bus-error: `amount` failed transfers. bus-dead,
      bus-ok. no-lock, lock-ok. reset-CHIP for a described chip. lose-OUTPUT, restore-OUTPUT. For
      the H lock line: line-high, line-low, line-gone, line-ok.
    -->
    <method name="Inject">
      <arg name="fault" type="s" direction="in"/>
      <arg name="amount" type="u" direction="in"/>
    </method>
    <!-- drift, drag and bad_readings (as fractions), f0_hz, capture_margin_hz, temperature_c, or a variant (0 or 1). -->
    <method name="SetParameter">
      <arg name="name" type="s" direction="in"/>
      <arg name="value" type="d" direction="in"/>
    </method>
    <!-- What each simulated chip really holds, by the chip's name. -->
    <method name="GetRegisters">
      <arg name="registers" type="a{say}" direction="out"/>
    </method>
    <!--
      drive, muted, in_sync, powered, degaussing (b); h_hz, v_hz (d: the main picture's source, or
      0); reads, writes, bytes, bus_usec (t: totals); described (a{si}: what each described control
      really holds); raster (a{sd}, only for a board that comes with its tube: how the picture
      departs from a true one); h_share, h_middle, v_share, v_middle (d: the picture's share of the
      line and the field, and its middle from the start of each sync).
    -->
    <method name="GetBoard">
      <arg name="board" type="a{sv}" direction="out"/>
    </method>
    <!--
      A pin, as an oscilloscope shows it over a field: pulses (b), and level_v, slope_v, bow_v, s_v,
      delay_lines and spread_lines (d).
    -->
    <method name="Probe">
      <arg name="chip" type="s" direction="in"/>
      <arg name="pin" type="u" direction="in"/>
      <arg name="trace" type="a{sv}" direction="out"/>
    </method>
    <!-- The breaches of datasheet rules so far. -->
    <method name="GetBreaches">
      <arg name="breaches" type="as" direction="out"/>
    </method>
  </interface>
</node>
