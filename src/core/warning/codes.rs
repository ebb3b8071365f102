//! Every warning code. The manual's table of warnings is made from this list.

use serde::Serialize;

macro_rules! codes {
    ($($subject:literal { $($variant:ident, $name:literal, $meaning:literal;)* })*) => {
        /// A kind of warning.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
        pub enum Code {
            $($(#[doc = $meaning] #[serde(rename = $name)] $variant,)*)*
        }

        impl Code {
            /// Every code, under its subject.
            pub const BY_SUBJECT: &[(&str, &[Self])] = &[$(($subject, &[$(Self::$variant),*])),*];

            /// What [`Warning::code`](crate::Warning::code) holds. Programs rely on it, so it never changes.
            pub const fn name(self) -> &'static str {
                match self { $($(Self::$variant => $name,)*)* }
            }

            /// The condition in words. For a note of an import, it is a phrase for what is counted.
            pub const fn meaning(self) -> &'static str {
                match self { $($(Self::$variant => $meaning,)*)* }
            }
        }
    };
}

codes! {
    "Solving" {
        CutOff, "cut_off", "Closed links, an empty tank or the lack of any source leave demand unmet";
        ValveLimit, "valve_limit", "A valve at its limit passes less than the demand behind it. Each demand there gets the same share";
        NoOutlet, "no_outlet", "An inflow has nowhere to go";
        UndeterminedHead, "undetermined_head", "Nothing sets the head of a part that has no demand";
        LowPressure, "low_pressure", "Pressure-driven demand falls short";
        NegativePressure, "negative_pressure", "A junction's pressure is below zero";
        ColumnSeparation, "column_separation", "Water flows through a junction below its vapour pressure. The column would break, so those flows are not real";
        WaterBalance, "water_balance", "A tank's level does not agree with its flows, because it fills or empties within seconds";
        PumpStalled, "pump_stalled", "A pump is on but cannot lift the water";
        Stalled, "stalled", "A turbine or a GPV is outside its range, or lacks head";
        OutsideCurve, "outside_curve", "A curve is extrapolated";
        SettingNotReached, "setting_not_reached", "An FCV passes less than its setting";
        AddsHead, "adds_head", "A PBV or a flow controller acts as a pump";
        EmitterBackflow, "emitter_backflow", "An emitter draws water in";
        ControlChatter, "control_chatter", "Pressure controls undo each other, so no steady state exists";
        PatternAppliedLate, "pattern_applied_late", "EPANET's stepping applies a pattern's changes late, because the pattern start is off the pattern step";
        PatternUndoesControl, "pattern_undoes_control", "A pump's speed pattern undoes a control or a rule";
        RuleTrueAtStart, "rule_true_at_start", "A rule would act at the start, but rules are first checked a step later";
        RuleIgnored, "rule_ignored", "EPANET's stepping ignores a rule's action";
        TankEmpty, "tank_empty", "A tank runs empty";
        TankOverflows, "tank_overflows", "A tank overflows";
        TankSwings, "tank_swings", "A tank's level turns round at every step, which may come of the step's length";
        NoSolution, "no_solution", "The run stopped at a time that has no solution, and the results end there";
    }
    "Checks of a network and its numbers" {
        NoSource, "no_source", "No reservoir or tank is joined to a part";
        DrawnBackwards, "drawn_backwards", "A PRV, a pump or another one-way link starts where no water can come";
        SuspectRoughness, "suspect_roughness", "A roughness may belong to another formula or unit";
        SuspectDiameter, "suspect_diameter", "suspect diameters, kept";
        SuspectCurve, "suspect_curve", "A curve falls where it should rise, or has negative losses";
        SuspectShare, "suspect_share", "A percentage and a fraction may have been confused";
        SuspectPower, "suspect_power", "A power may be in the wrong unit";
        SuspectLevel, "suspect_level", "A depth or an elevation may be in the wrong unit";
        SuspectDemand, "suspect_demand", "A demand may be in the wrong unit";
        SuspectPressure, "suspect_pressure", "A pressure with no unit was read as pascals";
        SuspectTime, "suspect_time", "A time was read in a unit that was probably not meant";
        SuspectSetting, "suspect_setting", "A valve's setting is negative, and is read as zero";
        SuspectEnergy, "suspect_energy", "An efficiency or a price of pumping is faulty, so energy and cost may be wrong";
        SuspectOption, "suspect_option", "An option is misspelt, and is read as EPANET reads it";
    }
    "Reading and writing networks" {
        AssumedUnits, "assumed_units", "An `.inp` file states no units, so US units are taken";
        NoDefaultPattern, "no_default_pattern", "The default pattern does not exist, so demands with none of their own are steady";
        MissingValue, "missing_value", "A row lacks a value, so EPANET's default is used";
        IgnoredRow, "ignored_row", "A row cannot be used, and is left out as EPANET leaves it out";
        IgnoredValue, "ignored_value", "A row has a value that plays no part";
        IgnoredText, "ignored_text", "There is text before the first section or after `[END]`";
        SpareFields, "spare_fields", "A row has more fields than it needs";
        StrayCoordinates, "stray_coordinates", "A row of the map cannot be read";
        ConstantCondition, "constant_condition", "A control's or a rule's condition always holds, or never does";
        ZeroStep, "zero_step", "A time step of zero is replaced";
        SpecialSpace, "special_space", "A no-break space is read as a plain one";
        NotAPipe, "not_a_pipe", "Leakage is given for a link that is not a pipe";
        NotAJunction, "not_a_junction", "A demand or an emitter is given for a node that is not a junction";
        TankIsReservoir, "tank_is_reservoir", "A tank has no diameter, so it is a reservoir";
        EpanetFault, "epanet_fault", "EPANET would misread this file, and leat does not";
        WaterQuality, "water_quality", "A row about water quality is faulty, so water quality is not simulated";
        GuessedEncoding, "guessed_encoding", "A file's encoding was guessed";
        ChangedEncoding, "changed_encoding", "An `.inp` file had to be written in UTF-8";
        Ignored, "ignored", "A part of a NeatWork or WNTR file is not used";
        Equivalent, "equivalent", "A component or an option that EPANET lacks is written as its nearest equivalent";
        Renamed, "renamed", "Ids that EPANET cannot read are changed";
        LongText, "long_text", "A description is too long for a line of an `.inp` file";
        LeftOut, "left_out", "An `.inp` file has no place for a study's settings, or for the pipes' walls and ratings";
        NotWritten, "not_written", "A layer has no place for patterns, controls, rules, options or water quality";
    }
    "Tables, logs and weather" {
        DecimalMark, "decimal_mark", "A point or a comma was read as a thousands separator, or may be one";
        OtherSheets, "other_sheets", "Several sheets of a workbook could be read, and only the first is";
        ClockTime, "clock_time", "A column of plain numbers was read as times of day";
        DateOrder, "date_order", "Dates could be read with either the day or the month first";
        SkippedRows, "skipped_rows", "Rows that hold no data were skipped";
        AssumedUnit, "assumed_unit", "A catalogue's currency or its unit of price was assumed";
        NoRating, "no_rating", "A price list has no pressure ratings";
        NominalBore, "nominal_bore", "A nominal size is taken as the bore";
        RepeatedTimes, "repeated_times", "Rows repeat an earlier row's time, and are left out";
        NoDates, "no_dates", "A meter's log has no dates, so it is taken to start on a Monday";
        SuspectFlow, "suspect_flow", "A log's flow has a wild peak, or may be a running total";
        FalseValues, "false_values", "Readings that are far out, or from a dead gauge, are taken as missing";
        ReverseFlow, "reverse_flow", "Readings with a negative flow give no energy";
        ReverseHead, "reverse_head", "Readings with more pressure downstream than upstream give no energy";
        LogGaps, "log_gaps", "A log has gaps";
        FrozenMeter, "frozen_meter", "A log's flow repeats one value for a day or more, though it varies at other times";
        IntermittentSupply, "intermittent_supply", "A log's zeros or silences are taken as times at which the supply was off";
        LogOverlap, "log_overlap", "A log's channels cover different periods, or may be in different time zones";
        UnusedLog, "unused_log", "No channel is read from one of a log's files";
        OneSeason, "one_season", "A log misses some seasons, or has more of some months than of others";
        WeatherCut, "weather_cut", "Weather after the last whole year is left out";
        WeatherAssumed, "weather_assumed", "The unit of a weather file's irradiance was assumed";
        WeatherClock, "weather_clock", "Solar noon was taken from the irradiance, and not from the file's clock";
    }
    "Water quality and fire flow" {
        QualityNotSimulated, "quality_not_simulated", "An analysis was asked for, but there is no time to simulate or no chemical to carry";
        InitialQuality, "initial_quality", "Initial qualities that were given for one analysis are used for another";
        QualityUnsettled, "quality_unsettled", "Some water is older than a third of the run, which may be too short for its age to settle";
        IdleSource, "idle_source", "A source of concentration is at a junction where no water enters";
        UnlimitedGrowth, "unlimited_growth", "A positive coefficient makes the chemical grow without limit";
        CheckValveVolume, "check_valve_volume", "With EPANET's stepping, a pipe with a check valve holds no water, as in EPANET";
        OffPeak, "off_peak", "Fire flow is found at a time when the demand is well below its peak";
        LowBeforeFire, "low_before_fire", "Customers are below the least pressure before any fire, so they limit no fire flow";
        SuctionInFire, "suction_in_fire", "An available fire flow takes a junction that has no demand below zero pressure";
        FireFlowUnsolved, "fire_flow_unsolved", "The network has no solution above an available fire flow";
    }
    "Importing GIS layers" {
        Incomplete, "incomplete", "The import still lacks something that a solution needs";
        Unserved, "unserved", "Customers with no pipe in reach are left out, with their demand";
        ImportedValues, "imported_values", "The network holds values that its import filled in";
        StrayEquipment, "stray_equipment", "A source, a tank, a pump or a valve is off the pipes, and is left out";
        UnitAssumed, "unit_assumed", "The unit of a column, of Z or of the terrain was assumed";
        NoCrs, "no_crs", "No coordinate system is declared";
        NoPosition, "no_position", "Nodes with no position have no geometry";
        CrsConflict, "crs_conflict", "The coordinates do not fit the declared coordinate system";
        CrsReplaced, "crs_replaced", "A layer is read in another coordinate system than it declares";
        UnknownDatum, "unknown_datum", "A datum has no shift that is good to a few metres, so positions may be out";
        UnusedMapping, "unused_mapping", "A part of the mapping matches no layer or column";
        EmptyLayer, "empty_layer", "A layer has no features";
        IgnoredLayer, "ignored_layer", "A layer or a sheet is left out";
        DoubtfulRole, "doubtful_role", "There is little evidence for a layer's role, and the role matters";
        DoubtfulField, "doubtful_field", "A column or a value may mean something other than it is read as";
        UnreadColumn, "unread_column", "A column is not read, and seems to bear on the hydraulics";
        TankTop, "tank_top", "A tank has no highest level, so one is assumed";
        OverlappingPipes, "overlapping_pipes", "So many pipes lie over each other that not all their crossings are noted";
        UnsavedEdits, "unsaved_edits", "A GeoPackage is open in another program, whose latest edits are not read";
        TruncatedDownload, "truncated_download", "A server had more features than it sent";
    }
    "Notes of an import" {
        ExcludedRow, "excluded_row", "rows that are not in service, or that the mapping excludes";
        NoGeometry, "no_geometry", "features with no usable geometry";
        ZeroLength, "zero_length", "lines of no length";
        StrayPoint, "stray_point", "points that are too far from any pipe";
        PipeUnderDevice, "pipe_under_device", "stretches of pipe that a valve or a pump is drawn over";
        UnreadableValue, "unreadable_value", "values that could not be read, or that no pipe could have";
        UnknownPattern, "unknown_pattern", "uses of a pattern that is not in the files, taken as 1 throughout";
        CustomerElevation, "customer_elevation", "elevations of customers, whose pressure is taken to be that of their node";
        LoosePiece, "loose_piece", "pieces that are not joined to the largest";
        Gap, "gap", "loose ends near another pipe, not joined";
        Crossing, "crossing", "crossings, not joined";
        EndFarFromNode, "end_far_from_node", "ends drawn away from the node that they name";
        ParallelPipe, "parallel_pipe", "pipes with the same ends as another, kept";
        PipesPiled, "pipes_piled", "pipe ends that lie on many overlapping pipes, and are joined to only one";
        LengthDiffers, "length_differs", "stated lengths more than 5 % from the ground length";
        RepeatedDemand, "repeated_demand", "points with the same place and demand as another, both counted";
        UnknownValveType, "unknown_valve_type", "valves of an unknown type, taken to be isolation valves";
        PositionDiffers, "position_differs", "links left open, though another column has them closed";
        SuspectDepth, "suspect_depth", "tanks of a suspect depth, kept";
        DeviceAtBranch, "device_at_branch", "valves and pumps at a branch, put on one of its pipes";
        SummitWithoutNode, "summit_without_node", "summits and valleys along pipes, where no node shows the pressure";
        OffTerrain, "off_terrain", "elevations that are more than 20 m from the terrain model, kept";
        CurveAsChords, "curve_as_chords", "curved lines, measured along their chords";
        DirectionFilled, "direction_filled", "directions of pumps and valves, taken to be away from the source";
        DiameterFilled, "diameter_filled", "diameters taken from the pipes around";
        RoughnessFromMaterial, "roughness_from_material", "roughnesses taken from the material";
        RoughnessFilled, "roughness_filled", "roughnesses of pipes of no known material";
        ElevationFromZ, "elevation_from_z", "elevations taken from the Z coordinate";
        ElevationFromTerrain, "elevation_from_terrain", "elevations taken from the terrain model";
        ElevationFromNearby, "elevation_from_nearby", "elevations taken from nearby points";
        ElevationFlat, "elevation_flat", "nodes at the one flat elevation that was given";
        HeadFilled, "head_filled", "sources whose water is taken to stand at ground level";
        ServicePipe, "service_pipe", "service pipes of an assumed bore, laid to taps and houses off the pipes";
        LevelsAsAltitudes, "levels_as_altitudes", "tanks whose levels are taken to be altitudes, not depths";
        TankFilled, "tank_filled", "tanks whose diameter or one of whose levels was worked out or assumed";
        SettingFilled, "setting_filled", "throttle valves with no setting, taken to be wide open";
        DefaultUsed, "default_used", "values given by the mapping";
        DemandFilled, "demand_filled", "taps and customers with an empty demand, taken to draw nothing";
        MultiPointSplit, "multipoint_split", "MultiPoint rows, whose points share the row's demand";
        DemandShared, "demand_shared", "junctions with a share of the total demand";
        EndsJoined, "ends_joined", "gaps closed within the tolerance";
        EndsAtNodes, "ends_at_nodes", "links joined to the nodes that their ends stop short of";
        PipeSplit, "pipe_split", "T-junctions at which a pipe was split";
        SummitNode, "summit_node", "summits and valleys along pipes, each given a node";
        PointMoved, "point_moved", "points moved onto a pipe";
        PointsMerged, "points_merged", "points merged with another at the same place";
        RingSplit, "ring_split", "closed rings, split in two";
        CustomerAssigned, "customer_assigned", "customers assigned to the nearest pipe";
        IdChanged, "id_changed", "repeated ids, made unique";
    }
    "Turbine retrofits" {
        NoSites, "no_sites", "No valve, tank inlet or other site was found";
        NoDuty, "no_duty", "No head is throttled at a site while water flows";
        NoMachine, "no_machine", "No machine of the kind asked for suits a site";
        NoRetrofit, "no_retrofit", "No site has a machine, so the written network is unchanged";
        CheckSite, "check_site", "A GPV may stand for a meter or a turbine, whose loss cannot be taken over";
        StatedDrop, "stated_drop", "A site's pressure drop is stated, and is not part of the hydraulics";
        EfficiencyUnused, "efficiency_unused", "The machine has its own curve, so the given efficiency plays no part";
        UnusualSize, "unusual_size", "The pump as turbine is outside suppliers' usual stock";
        SmallRunner, "small_runner", "A turbine's curve was fitted to larger machines";
        PicoRating, "pico_rating", "The pico Pelton's speed and current are not checked";
        AboveTariff, "above_tariff", "The capacity is above the tariff's last band";
        Snapshot, "snapshot", "A single instant is scaled to a year";
        ShortSpan, "short_span", "A span that is not a whole number of days is scaled to a year";
        UnsettledTanks, "unsettled_tanks", "Storage never repeats, so no part of the run is typical of a year";
        PumpedHead, "pumped_head", "A pump has just made a site's head, and changing the pump would save energy";
        Cavitation, "cavitation", "The pressure after a runner may be too low to keep it from cavitating";
        SpecificSpeed, "specific_speed", "No usual pump has the specific speed that a site needs";
        FrequentStarts, "frequent_starts", "A machine would start more often than its generator and valves are made for";
        SuspectPrice, "suspect_price", "A price of energy may be in cents";
        SuspectExchangeRate, "suspect_exchange_rate", "An exchange rate may be inverted";
        RoughExchangeRate, "rough_exchange_rate", "The estimated costs are converted at a rough exchange rate";
        LoanNotCovered, "loan_not_covered", "The first year's income does not cover the loan's repayment";
        StationImitated, "station_imitated", "An `.inp` file can only imitate a turbine station";
        AccurateStepping, "accurate_stepping", "The study uses accurate stepping, and not the file's own";
        BelowServicePressure, "below_service_pressure", "The pressure is already below the service pressure";
        ChangeOverruled, "change_overruled", "A control or a rule may undo a scenario's change";
        RetrofitDiffers, "retrofit_differs", "The simulated retrofit does not behave as the study predicts";
        OlderWater, "older_water", "The retrofit makes customers' water older";
        LessFireFlow, "less_fire_flow", "The retrofit lowers the fire flow in a turbine's zone";
        ServiceNotCompared, "service_not_compared", "Water age or fire flow could not be simulated before and after the retrofit";
        LargeResidual, "large_residual", "The simulated retrofit does not satisfy the network's equations";
        SurgeProtection, "surge_protection", "A trip needs protection whose cost is not in the capital that was quoted";
        SurgeUnprotected, "surge_unprotected", "A trip breaks the limits of pressure with every protection that was tried";
        SurgeUnchecked, "surge_unchecked", "A trip could not be simulated";
        NoSensitivity, "no_sensitivity", "The sensitivity to demand could not be simulated";
        NoFairShares, "no_fair_shares", "No table of restrictors could be made for the taps";
    }
    "Surge" {
        SurgeOverRating, "surge_over_rating", "The surge takes a pipe above 1.2 times its rating";
        SurgeBelowZero, "surge_below_zero", "The surge takes the pressure below zero, so dirty water may be drawn in";
        SurgeAtVapour, "surge_at_vapour", "The surge takes the pressure down to the vapour pressure, where the column breaks";
        SurgeUnfinished, "surge_unfinished", "The envelope is still growing when the run ends";
        AssumedWaveSpeed, "assumed_wave_speed", "Pipes have no material or wave speed, so one is assumed";
        AssumedValveLoss, "assumed_valve_loss", "A valve that moves has no loss when open, so one is assumed";
        AssumedInertia, "assumed_inertia", "A rotor's inertia is estimated from its power and speed";
        SuddenStart, "sudden_start", "A law does not start from the steady state, so the event begins with a jump";
        NoEffect, "no_effect", "A part of the event can change nothing, such as the trip of a pump that is off";
        CoarseTimeStep, "coarse_time_step", "The stated time step is too long for the pipes or for the event";
        ProtectionDrained, "protection_drained", "A surge tank or an air vessel runs out of water, which is not simulated";
        RunawayUnvalidated, "runaway_unvalidated", "The model of a runaway has not been checked against a measured trip";
    }
    "Pipe and village design" {
        KeptPipeOverloaded, "kept_pipe_overloaded", "A pipe that is kept breaks the limit on velocity or head loss";
        NoFlow, "no_flow", "Nothing flows in a pipe, so it has the cheapest size";
        StaticPressure, "static_pressure", "The static pressure is above the greatest allowed";
        TapsIgnored, "taps_ignored", "Taps with no demand draw nothing in a pipe design";
        TankAsSource, "tank_as_source", "A tank is taken as a source that never runs out";
        TankDrawnDown, "tank_drawn_down", "A tank ends lower than it starts";
        RoughnessUnused, "roughness_unused", "The catalogue's roughness is for another friction law";
        AssumedTaps, "assumed_taps", "Each emitter is taken as one tap";
        PeakDemand, "peak_demand", "The design is for the time of peak demand";
        TransitionalFlow, "transitional_flow", "The flow in a restrictor is between laminar and turbulent";
        OftenTooLittle, "often_too_little", "A tap often gives too small a share of its design flow";
        OftenDry, "often_dry", "An open tap often gives nothing";
        SourceTooSmall, "source_too_small", "The source's yield is less than the daily demand";
        TankTooSmall, "tank_too_small", "An existing tank runs empty in the course of a day";
        TooFewTaps, "too_few_taps", "The taps cannot give the demand of the peak hour";
        HighGround, "high_ground", "A main crosses ground too high for it to keep the least pressure, or the survey's error, in hand";
        AirLock, "air_lock", "Trapped air can block a line when it is first filled";
        SurveyReading, "survey_reading", "A tank, a tap or a yield is taken from a survey's names and remarks";
        FromPipeName, "from_pipe_name", "A pipe's bore, rating or roughness is worked out from its description";
        SuspectRating, "suspect_rating", "A price list rates a pipe for far more than plastic of its SDR bears";
        GroundAlongPipe, "ground_along_pipe", "Junctions are added at the ridges and valleys that a drawn line crosses";
        PlaceholderPipes, "placeholder_pipes", "Pipes of almost no bore beside others are taken as places for parallel pipes";
        LoopPipes, "loop_pipes", "No house depends on a pipe, so it has the cheapest size that holds its pressure";
        PumpKept, "pump_kept", "An existing pump is kept, and is not priced";
        SourceTakesWater, "source_takes_water", "Water from a higher source runs into a lower one, and is lost";
    }
    "Solar pumps" {
        WeatherElsewhere, "weather_elsewhere", "The weather file is from another latitude";
        NotUsed, "not_used", "The air temperature plays no part";
        UsualTemperature, "usual_temperature", "A default air temperature is used";
        UsualPumps, "usual_pumps", "The built-in pumps are offered";
        UsualPanelPrice, "usual_panel_price", "An illustrative price of panels is used";
        UsualEfficiency, "usual_efficiency", "A default efficiency of the pump is used";
        PumpThrottled, "pump_throttled", "The pump must be throttled";
        TooFewPanels, "too_few_panels", "The panels are too few for a month's mean day";
        SupplyShort, "supply_short", "Less is pumped than is needed over the whole weather file";
    }
    "Storage and small hydro" {
        SiteUnusable, "site_unusable", "No design suits one of the sites";
        CostScaleRaised, "cost_scale_raised", "The scale of cost in the search's objective was raised";
        SmootherThanPossible, "smoother_than_possible", "A friction factor is below that of a smooth pipe";
        FewerCycles, "fewer_cycles", "A year has time for fewer cycles than were asked for";
        HighVelocity, "high_velocity", "The water moves fast enough for omitted minor losses to matter";
        SchemeImpossible, "scheme_impossible", "A scheme cannot be built at the given height";
        HeightsLeftOut, "heights_left_out", "A scheme cannot be built at some heights of the sweep";
        HeadImpossible, "head_impossible", "No design exists at some heads of the sweep";
        LongerThanNight, "longer_than_night", "The stored energy takes longer than a night to come out";
        HighFriction, "high_friction", "Friction takes a large share of the head";
        FloorsLeftOut, "floors_left_out", "No turbine can work on some floors";
        Overflow, "overflow", "Some wastewater overflows to the drain";
        UnlikelyUse, "unlikely_use", "The water use is unlikely for a home";
        ShortRecord, "short_record", "A short meter record is repeated to make a year";
    }
}
