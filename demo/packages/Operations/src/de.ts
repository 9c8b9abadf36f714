import type { Text } from './model.ts';

const german: Text = {
  language: 'de',
  title: 'Vorgänge',
  create: 'Neuer Vorgang',
  edit: 'Bearbeiten',
  save: 'Speichern',
  cancel: 'Abbrechen',
  discard: 'Ungespeicherte Änderungen verwerfen?',
  cargo: 'Ladung',
  berth: 'Liegeplatz',
  status: 'Status',
  actions: 'Aktionen',
  loading: 'Wird geladen…',
  unknown: 'Unbekannter Vorgang',
  all: 'Alle Vorgänge anzeigen',
  statuses: { planned: 'Geplant', running: 'Wird entladen', done: 'Erledigt' },
};

export default { stores: { Text: () => german } };
