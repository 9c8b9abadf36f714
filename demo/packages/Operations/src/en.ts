export const english = {
  language: 'en',
  title: 'Operations',
  create: 'New operation',
  edit: 'Edit',
  save: 'Save',
  cancel: 'Cancel',
  discard: 'Discard your unsaved changes?',
  cargo: 'Cargo',
  berth: 'Berth',
  status: 'Status',
  actions: 'Actions',
  loading: 'Loading…',
  unknown: 'No such operation',
  all: 'Show all operations',
  statuses: { planned: 'Planned', running: 'Unloading', done: 'Done' },
};

export default { stores: { Text: () => english } };
