import dayjs from 'dayjs';
import 'dayjs/locale/de';
import { createPinia } from 'pinia';
import { createApp } from 'vue';
import App from './App.vue';
import { router } from './router';
import 'virtual:uno.css';

dayjs.locale('de');
createApp(App).use(createPinia()).use(router).mount('#app');
