//! What people call things, in English, German, French, Spanish, Italian, Dutch and Polish.
//!
//! Each list is words apart, in small letters and without accents, spaces or punctuation.

use super::columns::Field;

/// Each unit's spellings, the first for showing it, and its size in kg, seconds, km or m³.
pub(super) type Units = &'static [(&'static str, f64)];
const NONE: Units = &[];
pub(super) const MASS: Units = &[
    ("kg kgs kilo kilos kilograms kilogramm", 1.0),
    (
        "t tonne tonnes tons ton tonnen toneladas tonnellate",
        1000.0,
    ),
    ("lb lbs pounds", 0.453_592_37),
    ("g grams", 0.001),
];
pub(super) const TIME: Units = &[
    ("s sec secs seconds sek sekunden", 1.0),
    ("min mins minutes minuten minutos minuti minuty mn", 60.0),
    (
        "h hr hrs hours std stunden heures horas ore uur godz",
        3600.0,
    ),
];
const MOMENT: Units = &[
    ("s sec secs seconds", 1.0),
    ("min mins minutes", 60.0),
    ("h", 3600.0),
];
const LENGTH: Units = &[("km", 1.0), ("m", 0.001), ("mi miles", 1.609_344)];
const VOLUME: Units = &[
    ("m3 cbm", 1.0),
    ("l litres liters liter dm3", 0.001),
    ("cuft ft3", 0.028_316_846_6),
];
const PER_100_KM: Units = &[
    ("l100km kwh100km lper100km kwhper100km l100", 1.0),
    ("kwhkm", 100.0),
];
const ENERGY: Units = &[("kwh", 1.0)];

/// Words after a name that say nothing about its meaning.
pub(super) const SUFFIXES: &str = "eur usd gbp chf pln cny rmb deg degrees grad wgs84 hhmm hhmmss hh mm ss time at in en uhr zeit total totale gesamt brutto brut bruto gross dd decimal 1 required";
/// Words before one, or between its own.
pub(super) const PREFIXES: &str = "total gross sum dst dest destination customer client cust delivery order stop site location loc geo gps ship to shipto drop dropoff job visit depot vehicle truck contact requested planned number no nr n num of de du d la di del heure hora ora godzina time kunde kunden liefer lieferung livraison entrega consegna dostawy anzahl nombre numero aantal liczba";

/// Each field's key in messages and in --column, its units, and its names, the best first.
pub(super) type Names = &'static [(Field, &'static str, Units, &'static str)];

#[rustfmt::skip]
pub(super) const SITE: Names = &[
    (Field::X, "x", LENGTH,
        "x xcoord xcoordinate xcord coordx easting"),
    (Field::Y, "y", LENGTH,
        "y ycoord ycoordinate ycord coordy northing"),
    (Field::Lat, "lat", NONE,
        "lat latitude breitengrad breite geobreite latitud latitudine breedtegraad \
         szerokoscgeograficzna szerokoscgeo szerokosc"),
    (Field::Lon, "lon", NONE,
        "lon lng long longitude langengrad laengengrad geolange lange laenge longitud longitudine \
         lengtegraad dlugoscgeograficzna dlugoscgeo dlugosc"),
    (Field::LatLon, "lat_lon", NONE,
        "latlon latlng latlong latitudelongitude coordinates coords gps geolocation koordinaten \
         coordonnees coordenadas coordinate coordinaten wspolrzedne"),
    (Field::LonLat, "lon_lat", NONE,
        "lonlat lnglat longlat longitudelatitude"),
    (Field::Opens(0), "opens", MOMENT,
        "opens open opening from openfrom earliest start ready windowstart windowopens windowopen \
         windowfrom twstart timewindowstart timewindowfrom twfrom readytime earlieststart \
         earliestarrival notbefore after timefrom fromtime begin windowbegin twopen twearly \
         availablefrom von ab beginn fruhestens fruehestens zeitfenstervon offnet de debut \
         heuredebut ouverture auplustot creneaudebut desde inicio apertura horainicio dalle da \
         inizio orainizio van vanaf begintijd vroegst od poczatek godzinaod otwarcie"),
    (Field::Closes(0), "closes", MOMENT,
        "closes close closing to until openuntil latest end due duedate windowend windowcloses \
         windowclose windowto twend timewindowend timewindowto twto opento opentill till deadline \
         before by deliverby duetime lateststart latestarrival notafter timeto totime twclose \
         twlate availableto bis ende spatestens spaetestens zeitfensterbis schliesst a fin \
         heurefin fermeture auplustard jusqua creneaufin hasta cierre horafin alle fine chiusura \
         orafine entro tot eind eindtijd uiterlijk do koniec godzinado zamkniecie"),
    (Field::Window(0), "window", MOMENT,
        "window timewindow hours openinghours windows timewindows tw slot timeslot deliverytime \
         zeitfenster lieferzeit lieferfenster offnungszeiten oeffnungszeiten creneau \
         creneauhoraire plagehoraire horaires horaire horario franja franjahoraria ventana \
         ventanahoraria orario fascia fasciaoraria finestra tijdvak tijdvenster venstertijd \
         openingstijden okno oknoczasowe godziny godzinyotwarcia"),
    (Field::Address(0), "address", NONE,
        "address street addr address1 addressline1 streetaddress adresse anschrift strasse \
         lieferadresse rue direccion calle domicilio indirizzo via adres straat afleveradres \
         ulica"),
    (Field::Address(1), "postcode", NONE,
        "postcode zip zipcode postalcode plz postleitzahl codepostal cp codigopostal kodpocztowy"),
    (Field::Address(2), "city", NONE,
        "city town ort stadt ville ciudad localidad poblacion citta comune plaats woonplaats stad \
         miasto miejscowosc"),
    (Field::Kind, "type", NONE,
        "type kind role stoptype jobtype nodetype action activity operation task typ art tipo \
         soort rodzaj"),
    (Field::IsDepot, "is_depot", NONE,
        "isdepot iswarehouse"),
];

#[rustfmt::skip]
pub(super) const CLIENT: Names = &[
    (Field::Id, "id", NONE,
        "id clientid customerid stopid orderid orderno ordernumber ordernr orderref reference ref \
         jobid customerno customernumber custno consignment auftrag auftragsnummer auftragsnr \
         bestellnummer kundennummer kundennr commande numerocommande ncommande pedido npedido \
         numeropedido ordine numeroordine ordernummer klantnummer zamowienie nrzamowienia \
         numerzamowienia"),
    (Field::Name, "name", NONE,
        "name client customer clientname customername company companyname recipient consignee \
         shop store business kunde kundenname firma empfanger empfaenger nom societe destinataire \
         raisonsociale cliente nombre empresa destinatario nome azienda ragionesociale klant naam \
         klantnaam bedrijf klient nazwa odbiorca"),
    (Field::Serial, "stop", NONE,
        "stop order no nr node"),
    (Field::Delivery, "delivery_kg", MASS,
        "delivery deliveries deliver demand weight deliveryweight dropoff drop load mass wt \
         grossweight gewicht bruttogewicht liefergewicht lieferung poids livraison masse peso \
         entrega carga demanda consegna levering waga masa ciezar dostawa"),
    (Field::Pickup, "pickup_kg", MASS,
        "pickup pickups pickupweight collection collect return returns collectionweight \
         returnweight abholung abholgewicht retoure enlevement collecte ramasse recogida ritiro \
         ophalen retour odbior zwrot"),
    (Field::Quantity, "quantity", MASS,
        "quantity qty menge quantite cantidad quantita aantal hoeveelheid ilosc"),
    (Field::Unit(0), "pallets", NONE,
        "pallets pallet plt pal paletten palette palettes palets pales pallet bancali palety \
         palet"),
    (Field::Unit(1), "m3", VOLUME,
        "volume vol m3 cbm cube cubicmetres cubicmeters volumen objetosc kubatura inhoud"),
    (Field::PickupUnit(0), "pickup_pallets", NONE,
        "pickuppallets returnpallets emptypallets palletspickup leerpaletten"),
    (Field::PickupUnit(1), "pickup_m3", VOLUME,
        "pickupvolume pickupm3 returnvolume"),
    (Field::Service, "service_s", TIME,
        "service servicetime serviceduration stoptime dwell dwelltime duration unloading \
         unloadingtime unloadtime handlingtime timeonsite standzeit servicezeit entladezeit \
         aufenthalt dauer duree dureeservice tempsservice tempsarret dechargement duracion \
         tiemposervicio servicio descarga durata temposervizio tempososta sosta scarico lostijd \
         stoptijd servicetijd duur czasobslugi czaspostoju czasrozladunku obsluga postoj"),
    (Field::Opens(1), "opens2", MOMENT,
        "opens2 open2 from2 start2 window2start window2from von2"),
    (Field::Closes(1), "closes2", MOMENT,
        "closes2 close2 to2 end2 window2end window2to bis2"),
    (Field::Window(1), "window2", MOMENT,
        "window2 timewindow2 secondwindow zeitfenster2"),
    (Field::Date, "date", NONE,
        "date day deliverydate deliveryday datum lieferdatum liefertag datelivraison fecha \
         fechaentrega data dataconsegna leverdatum datadostawy"),
    (Field::Skills, "skills", NONE,
        "skills skill needs requires requirements requiredskills equipment anforderungen \
         ausstattung competences besoins requisitos habilidades requisiti vereisten wymagania"),
    (Field::Priority, "priority", NONE,
        "priority prio prioritat prioritaet priorite prioridad priorita prioriteit priorytet"),
    (Field::SkipCost, "skip_cost", NONE,
        "skipcost penalty"),
    (Field::Release, "release", MOMENT,
        "release releasetime goodsready"),
    (Field::MaxLate, "max_late_s", TIME,
        "maxlate maxlateness"),
    (Field::Phone, "phone", NONE,
        "phone tel telephone mobile phonenumber phoneno telefon handy telefono movil cellulare \
         telefoon"),
    (Field::Notes, "notes", NONE,
        "notes note comment comments remarks remark instructions specialinstructions bemerkung \
         bemerkungen hinweis hinweise notiz remarque remarques commentaire notas observaciones \
         comentarios opmerking opmerkingen uwagi"),
];

#[rustfmt::skip]
pub(super) const DEPOT: Names = &[
    (Field::Id, "id", NONE,
        "id depotid"),
    (Field::Name, "name", NONE,
        "name depot depotname warehouse site yard hub lager standort nom entrepot nombre almacen \
         deposito nome magazzino naam magazijn nazwa magazyn baza"),
    (Field::OpeningCost, "opening_cost", NONE,
        "openingcost cost fixedcost dailycost rent kosten fixkosten cout coste costo koszt"),
    (Field::Capacity, "capacity_kg", MASS,
        "capacity cap kapazitat kapazitaet capacite capacidad capacita capaciteit pojemnosc"),
];

#[rustfmt::skip]
pub(super) const VEHICLE: Names = &[
    (Field::Id, "id", NONE,
        "id vehicleid truckid vehicleno vehiclenumber truckno trucknumber fleetno fleetnumber fahrzeugnr lkwnr"),
    (Field::Name, "name", NONE,
        "name vehicle truck vehiclename fahrzeug lkw vehicule camion nom vehiculo nombre veicolo \
         mezzo nome voertuig wagen naam pojazd nazwa"),
    (Field::Plate, "plate", NONE,
        "plate registration reg regno numberplate licenceplate licenseplate vrn kennzeichen \
         immatriculation matricula targa kenteken rejestracja nrrejestracyjny numerrejestracyjny"),
    (Field::Driver, "driver", NONE,
        "driver drivername fahrer chauffeur conducteur conductor autista conducente bestuurder \
         kierowca"),
    (Field::Kind, "type", NONE,
        "vehicletype type model typ fahrzeugtyp modele tipo modelo modello soort rodzaj"),
    (Field::Preset, "preset", NONE,
        "preset class"),
    (Field::Capacity, "capacity_kg", MASS,
        "capacity payload cap maxload maxweight weight weightcapacity loadcapacity nutzlast \
         zuladung kapazitat kapazitaet capacite chargeutile capacidad cargautil capacita portata \
         capaciteit laadvermogen ladownosc"),
    (Field::Unit(0), "pallets", NONE,
        "pallets pallet plt pal paletten palette palettes palets pales pallet bancali palety \
         palet capacitypallets palletcapacity palletspaces maxpallets stellplatze stellplaetze \
         palettenplatze"),
    (Field::Unit(1), "m3", VOLUME,
        "volume vol m3 cbm cube cubicmetres cubicmeters volumen objetosc kubatura inhoud \
         capacitym3 capacitycbm volumecapacity maxvolume ladevolumen"),
    (Field::FixedCost, "fixed_cost", NONE,
        "fixedcost cost dailycost costperday dayrate fixkosten kosten coutfixe costefijo \
         costofisso vastekosten kosztstaly"),
    (Field::PerKm, "distance_per_km", NONE,
        "distanceperkm costperkm costkm perkm kmcost kostenprokm"),
    (Field::PerHour, "cost_per_hour", NONE,
        "costperhour hourlyrate hourlycost stundensatz"),
    (Field::Count, "count", NONE,
        "count number quantity qty available anzahl quantite cantidad quantita aantal liczba \
         ilosc"),
    (Field::MaxDuration, "max_duration_s", TIME,
        "maxduration shift maxshift shiftlength maxhours workinghours shifthours schicht \
         arbeitszeit turno jornada dienst werktijd zmiana czaspracy"),
    (Field::Opens(0), "shift_start", MOMENT,
        "shiftstart shiftfrom start from earliest opens schichtbeginn arbeitsbeginn beginn von \
         debut heuredebut inicio desde inizio dalle begin vanaf starttijd od poczatek"),
    (Field::Closes(0), "shift_end", MOMENT,
        "shiftend shiftto end to until finish latest closes schichtende arbeitsende ende bis fin \
         heurefin hasta fine alle eind eindtijd tot do koniec"),
    (Field::Depot, "depot", NONE,
        "depot homedepot home base startdepot yard standort lager entrepot almacen deposito \
         standplaats baza magazyn"),
    (Field::EndDepot, "end_depot", NONE,
        "enddepot"),
    (Field::OpenEnd, "open_end", NONE,
        "openend"),
    (Field::Skills, "skills", NONE,
        "skills skill equipment features capabilities ausstattung equipement competences \
         equipamiento dotazioni attrezzatura uitrusting wyposazenie"),
    (Field::Reloads, "reloads", NONE,
        "reloads maxreloads nachladungen"),
    (Field::Trips, "trips", NONE,
        "trips maxtrips touren"),
    (Field::ReloadTime, "reload_s", TIME,
        "reloadtime reload reloadduration nachladezeit"),
    (Field::Break, "break_s", TIME,
        "break breaks breakduration breaklength breaktime lunch lunchbreak pause pausa descanso \
         pauze przerwa"),
    (Field::Opens(1), "break_start", MOMENT,
        "breakstart breakfrom breakearliest pausevon pauseab"),
    (Field::Closes(1), "break_end", MOMENT,
        "breakend breakto breaklatest breakuntil pausebis"),
    (Field::Window(1), "break_window", MOMENT,
        "breakwindow pausenfenster"),
    (Field::RestAfter, "rest_after_s", TIME,
        "restafter restafterdriving"),
    (Field::Rest, "rest_s", TIME,
        "rest restduration"),
    (Field::MaxDistance, "max_distance_km", LENGTH,
        "maxdistance maxkm range"),
    (Field::MaxDriving, "max_driving_s", TIME,
        "maxdriving maxdrivingtime lenkzeit"),
    (Field::MaxStops, "max_stops", NONE,
        "maxstops"),
    (Field::SpeedFactor, "speed_factor", NONE,
        "speedfactor"),
    (Field::Consumption(0), "consumption", PER_100_KM,
        "consumption consumptionempty fuelconsumption l100km kwh100km verbrauch consommation \
         consumo verbruik spalanie zuzycie"),
    (Field::Consumption(1), "consumption_full", PER_100_KM,
        "consumptionfull verbrauchvoll"),
    (Field::Consumption(2), "at_kmh", NONE,
        "atkmh"),
    (Field::Battery, "battery_kwh", ENERGY,
        "battery batterycapacity batterie akku bateria batteria accu batterij"),
    (Field::Fuel, "fuel", NONE,
        "fuel fueltype kraftstoff carburant combustible carburante brandstof paliwo"),
    (Field::Engine(0), "curb_kg", MASS,
        "curb curbweight kerb kerbweight leergewicht"),
    (Field::Engine(1), "friction", NONE,
        "friction"),
    (Field::Engine(2), "speed_rps", NONE,
        "speedrps"),
    (Field::Engine(3), "displacement_l", NONE,
        "displacementl displacement"),
    (Field::Engine(4), "drag", NONE,
        "drag"),
    (Field::Engine(5), "frontal_area_m2", NONE,
        "frontalaream2 frontalarea"),
    (Field::Engine(6), "drivetrain_efficiency", NONE,
        "drivetrainefficiency"),
    (Field::Engine(7), "engine_efficiency", NONE,
        "engineefficiency"),
    (Field::Engine(8), "rolling_resistance", NONE,
        "rollingresistance"),
    (Field::Engine(9), "accessory_kw", NONE,
        "accessorykw"),
];

/// In the name of a tab, or in a column of types.
pub(super) const FOR_DEPOTS: &str = "depot depots warehouse warehouses yard yards hub hubs lager entrepot entrepots almacen \
    almacenes deposito depositi magazzino magazijn magazyn magazyny baza";
pub(super) const FOR_CLIENTS: &str = "client clients customer customers order orders stop stops deliveries jobs kunde kunden \
    auftrage auftraege commandes cliente clientes pedidos clienti ordini klant klanten klient klienci zamowienia";
pub(super) const FOR_VEHICLES: &str = "vehicle vehicles truck trucks fleet vans fahrzeuge fuhrpark vehicules camions flotte \
    vehiculos flota veicoli mezzi voertuigen wagenpark pojazdy";
pub(super) const FOR_DELIVERIES: &str = "delivery deliver drop dropoff d del lieferung zustellung livraison entrega consegna \
    levering lossen dostawa";
pub(super) const FOR_PICKUPS: &str = "pickup pickups collection collect return returns p pu abholung retoure enlevement \
    collecte ramasse recogida ritiro ophalen ophaling retour odbior zwrot";
pub(super) const FOR_TOTALS: &str =
    "total totals sum grandtotal subtotal summe gesamt gesamtsumme totale totaal suma razem";
pub(super) const YES: &str = "1 true yes y x ja oui si tak wahr vrai";
pub(super) const NO: &str = "0 false no n nein non nee nie falsch faux";
/// In a header that may be that of a load, or of a time of service.
pub(super) const LIKE_A_LOAD: &str =
    "weight wgt gewicht poids peso waga masa mass load demand payload capacity";
pub(super) const LIKE_A_DURATION: &str =
    "service dwell unload duration dauer duree duracion durata duur";

/// Whether a list has the word.
pub(super) fn has(list: &str, word: &str) -> bool {
    // Most words are not in it, and a search tells that far sooner than splitting does.
    list.contains(word) && list.split(' ').any(|known| known == word)
}

/// Names of a delivery's weight that are also used for its number.
pub(super) const MAY_BE_A_NUMBER: &str =
    "delivery deliveries drop dropoff lieferung livraison entrega consegna levering dostawa";
