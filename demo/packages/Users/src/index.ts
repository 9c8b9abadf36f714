import { definePackage } from 'lading';
import { Card } from './card.ts';
import { UsersController } from './controller.ts';
import { Main } from './view.ts';
import './users.css';

export default definePackage({ controllers: { Users: UsersController }, views: { Main, Card } });
